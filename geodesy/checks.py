"""Conversions and checks for the arguments of public functions.

`name` is the argument as the caller knows it. NaN means unknown, and passes unless `unknown` is false.
Every refusal is an InputError that names the argument and the remedy.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np

from .arrays import Array
from .errors import InputError, OutOfRange

# Nothing as light as this is rock, ice or water, and nothing denser than osmium exists.
LEAST_DENSITY = 25.0
GREATEST_DENSITY = 23_000.0


def as_floats(values: Any, name: str) -> Array:
    """Convert `values` to a plain float array of the same shape. Masked and missing values become NaN.

    A Series is taken in its order, whatever its index. A plain float array is not copied.
    """
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values
    remedy = f"`{name}` must hold numbers, in rows of equal length. Give NaN for an unknown value."
    if values is None:
        raise InputError(remedy)
    try:
        plain = _unmasked(values)
        if plain.dtype.kind in "cmM":  # numpy would cast complex numbers, durations and dates
            raise InputError(remedy)
        return plain.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(remedy) from error


def _unmasked(values: Any) -> Array:
    """Return `values` as a plain array, with NaN for what numpy masks or pandas lacks."""
    if isinstance(values, (list, tuple)) and any(map(np.ma.isMaskedArray, values)):
        return np.array([_unmasked(row) for row in values])
    if np.ma.isMaskedArray(values):
        missing = np.ma.getmaskarray(values)
    elif hasattr(values, "isna"):  # pandas, whose own missing value is no float
        missing = np.asarray(values.isna())
    else:
        return np.asarray(values)
    if not missing.any():
        return np.asarray(values)
    plain = np.full(missing.shape, np.nan)
    plain[~missing] = np.asarray(values)[~missing]
    return plain


def as_vector(values: Any, name: str) -> Array:
    """Convert `values` to a float array of one dimension. A single number becomes one element."""
    return one_dimensional(as_floats(values, name), name)


def as_number(value: Any, name: str) -> float:
    """Convert `value` to one finite number."""
    array = as_floats(value, name)
    if array.size != 1:
        raise InputError(f"`{name}` has {array.size} values. Give a single number.")
    check_finite(array, name)
    return array.item()


def as_indices(values: Any, name: str, size: int | None = None) -> Array:
    """Convert `values` to 64-bit integers, none negative, and all below `size` if that is given."""
    if type(values) is np.ndarray and values.dtype.kind in "iu":
        indices = values.astype(np.int64, copy=False)
    else:
        indices = _whole_numbers(values, name)
    check_indices(indices, name, size)
    return indices


def _whole_numbers(values: Any, name: str) -> Array:
    """Convert `values` to 64-bit integers, and refuse fractions, texts and booleans."""
    remedy = "Give whole numbers that count from 0"
    try:
        numbers = as_floats(values, name)
    except InputError as error:
        raise InputError(f"`{name}` must hold indices. {remedy}, not names.") from error
    if numbers.size and np.asarray(values).dtype.kind in "bSU":
        raise InputError(f"`{name}` must hold indices. {remedy}, not text or true and false.")
    whole = (np.abs(numbers) < 2**53) & (numbers == np.round(numbers))
    refuse_values(~whole, numbers, name, f"{remedy}.")
    return numbers.astype(np.int64)


def as_booleans(values: Any, name: str) -> Array:
    """Convert `values` to a boolean array, from true and false or 1 and 0. A masked value is false."""
    if type(values) is np.ndarray and values.dtype == np.bool_:
        return values
    try:
        numbers = as_floats(values, name)
    except InputError as error:
        raise InputError(f"`{name}` must hold True or False for each element.") from error
    valid = (numbers == 0) | (numbers == 1) | np.isnan(numbers)
    refuse_values(~valid, numbers, name, "Give True or False for each element, not indices.")
    return np.asarray(numbers == 1)


def one_dimensional(values: Array, name: str) -> Array:
    """Return `values`, with a single one as an array of one element. Tables are refused."""
    if values.ndim > 1:
        raise InputError(f"`{name}` has the shape {values.shape}. Give a flat list of values.")
    return np.atleast_1d(values)


def one_or_each(values: Array, name: str, size: int) -> Array:
    """Return an array of `size` elements, from that many `values` or from one for all, bare or in a list."""
    if values.shape in ((), (1,)):
        return np.full(size, values)
    check_shape(values, name, (size,))
    return values


def as_measured(values: Any, name: str) -> Array:
    """Convert `values` to a float array of the same shape, with NaN where unknown and nothing infinite."""
    array = as_floats(values, name)
    check_finite(array, name, unknown=True)
    return array


def as_measured_each(values: Any, name: str, size: int) -> Array:
    """Convert `values` as `as_measured` does, to `size` elements, from that many or from one for all."""
    return one_or_each(as_measured(values, name), name, size)


def as_whole_number(value: Any, name: str, least: int | None = None) -> int:
    """Convert `value` to one integer, which must be at least `least` if that is given."""
    number = value if type(value) is int else as_number(value, name)
    if number != int(number):
        raise InputError(f"`{name}` is {number:g}. Give a whole number.")
    if least is not None and number < least:
        raise InputError(f"`{name}` is {number:g}. Give {least} or more.")
    return int(number)


def store(instance: object, **fields: object) -> None:
    """Put converted `fields` into a frozen dataclass `instance`, from its `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)


def refuse_values(faulty: Any, values: Array | float, name: str, remedy: str) -> None:
    """Refuse the first of `values` for which `faulty` is true, if there is any, with the `remedy`."""
    if not np.any(faulty):
        return
    first = np.flatnonzero(faulty)[0]
    value = np.broadcast_to(values, np.shape(faulty)).flat[first]
    place = f" at element {first}" if np.size(values) > 1 else ""
    raise InputError(f"`{name}` is {value:.10g}{place}. {remedy}")


def check_lengths(**arrays: Array) -> None:
    """Refuse `arrays`, passed by their names, that differ in shape."""
    if len({np.shape(values) for values in arrays.values()}) > 1:
        raise InputError(f"The lengths differ: {_shapes(arrays)}. Give equally many of each.")


def common_shape(**arrays: Array | float) -> tuple[int, ...]:
    """Return the `broadcast_shape` of `arrays` whose elements describe the same points, one by one.

    A column beside a flat list is refused: it would pair every value with every other by mistake.
    """
    shapes = {np.shape(values) for values in arrays.values()} - {()}
    if len(shapes) < 2:
        return shapes.pop() if shapes else ()
    shape = broadcast_shape(**arrays)
    have_same_axes = len({len(given) for given in shapes}) == 1
    if shape not in shapes and not have_same_axes:
        raise _lengths_differ(arrays)
    return shape


def _lengths_differ(arrays: dict[str, Any]) -> InputError:
    shaped = {name: values for name, values in arrays.items() if np.ndim(values)}
    return InputError(f"The lengths differ: {_shapes(shaped)}. Give equally many, or one number for all.")


def _shapes(arrays: dict[str, Any]) -> str:
    sizes = {name: " × ".join(map(str, np.shape(values))) for name, values in arrays.items()}
    return ", ".join(f"`{name}` has {size or 'a single value'}" for name, size in sizes.items())


def check_shape(values: Array, name: str, shape: tuple[int, ...]) -> None:
    """Refuse `values` that have not exactly this `shape`."""
    if values.shape != shape:
        wanted = " × ".join(map(str, shape))
        raise InputError(f"{_shapes({name: values})} where {wanted} values are needed. Give that many.")


def check_indices(indices: Array, name: str, size: int | None = None) -> None:
    """Refuse `indices` that are negative, or not below `size` if that is given."""
    if size is None:
        refuse_values(indices < 0, indices, name, "Give indices that count from 0.")
    else:
        outside = (indices < 0) | (indices >= size)
        refuse_values(outside, indices, name, f"Give indices that count from 0 and are below {size}.")


def check_choice(value: object, name: str, choices: Collection[str]) -> None:
    """Refuse a `value` that is none of the texts `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"`{name}` is {value!r}. Give one of {', '.join(map(repr, choices))}.")


def check_finite(values: Array | float, name: str, unknown: bool = False) -> None:
    """Refuse `values` that are infinite, or NaN unless `unknown` allows it."""
    faulty = np.isinf(values) if unknown else ~np.isfinite(values)
    refuse_values(faulty, values, name, "Give a finite number.")


def check_positive(values: Array | float, name: str, unknown: bool = True) -> None:
    """Refuse `values` that are infinite or not above zero, and NaN unless `unknown` allows it."""
    check_finite(values, name, unknown)
    refuse_values(values <= 0, values, name, "Give a number above zero.")


def check_not_negative(values: Array | float, name: str, unknown: bool = True) -> None:
    """Refuse `values` that are infinite or negative, and NaN unless `unknown` allows it."""
    check_finite(values, name, unknown)
    refuse_values(values < 0, values, name, "Give zero or a positive number.")


def check_within(values: Array | float, name: str, low: float, high: float, remedy: str) -> None:
    """Refuse `values` below `low` or above `high`, with the `remedy`. NaN passes."""
    refuse_values((values < low) | (values > high), values, name, remedy)


def as_latitudes(values: Any, name: str = "latitude") -> Array:
    """Convert `values` to a float array of latitudes in degrees; NaN where unknown."""
    latitude = as_floats(values, name)
    check_within(latitude, name, -90, 90, "Give latitudes in degrees, from -90 to 90.")
    return latitude


def as_density(value: Any, name: str = "density") -> float:
    """Convert `value` to one density in kg/m³. Zero, for no masses at all, is allowed."""
    density = as_number(value, name)
    if 0 < density < LEAST_DENSITY:
        raise InputError(f"`{name}` is {density:g}, which looks like g/cm³. Give kg/m³: {1000 * density:g}.")
    check_within(density, name, 0, GREATEST_DENSITY, "Give a density in kg/m³, such as 2670.")
    return density


def as_numbers(values: Any, name: str) -> Any:
    """Convert `values` as `as_floats` does, but leave a single number a number."""
    array = as_floats(values, name)
    return array if array.ndim else array[()]


def as_flag(value: Any, name: str) -> bool:
    """Convert `value` to one true or false, from that or from 1 or 0, bare or in a list.

    NaN and a word such as "no" are refused, since Python would take them for true.
    """
    refusal = InputError(f"`{name}` is {value!r}. Give True or False.")
    try:
        number = as_number(value, name)
    except InputError as error:
        raise refusal from error
    if number not in (0, 1):
        raise refusal
    return bool(number)


def as_selection(index: Any, name: str, size: int, from_end: bool = False) -> Any:
    """Convert `index` to what picks among `size` elements: a slice, a mask or indices.

    Negative indices are allowed only if `from_end`.
    """
    if isinstance(index, slice):
        return index
    if np.asarray(index).dtype == np.bool_:
        mask = as_booleans(index, name)
        check_shape(mask, name, (size,))
        return mask
    indices = np.asarray(index)
    if np.ma.is_masked(index) or indices.dtype.kind not in "iu":
        indices = _whole_numbers(index, name)
    outside = (indices >= size) | (indices < (-size if from_end else 0))
    if outside.any():
        first = indices[outside][0]
        raise OutOfRange(f"`{name}` holds {first}. Give indices that count from 0 and are below {size}.")
    return indices


def broadcast_shape(**arrays: Array | float) -> tuple[int, ...]:
    """Return the shape to which the `arrays`, passed by their names, broadcast."""
    try:
        return np.broadcast_shapes(*(np.shape(values) for values in arrays.values()))
    except ValueError as error:
        raise _lengths_differ(arrays) from error


def as_columns(**arrays: Array) -> dict[str, Array]:
    """Return the `arrays` flat and of one length, by name. A single number is repeated to that length."""
    listed = {name: one_dimensional(values, name) for name, values in arrays.items() if values.ndim}
    check_lengths(**listed)
    size = max((len(values) for values in listed.values()), default=1)
    return {name: one_or_each(values, name, size) for name, values in arrays.items()}


def check_type(value: object, name: str, kind: type, remedy: str = "") -> None:
    """Refuse a `value` that is no instance of `kind`. The `remedy` may say how to make one."""
    if not isinstance(value, kind):
        remedy = remedy or f"Give a `{kind.__name__}`."
        raise InputError(f"`{name}` is of type {type(value).__name__}. {remedy}")


def check_earth_radius(values: Array | float, name: str = "radius") -> None:
    """Refuse `values` that cannot be radii of the Earth in metres, such as kilometres."""
    check_finite(values, name, unknown=True)
    refuse_values(values < 100_000, values, name, "Give the Earth's radius in metres, such as 6371000.")
