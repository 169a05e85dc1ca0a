"""The units that a header may state, and how each becomes its column's own."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from ...geodesy.constants import ARCSECOND, CC, DEGREE, FOOT, GON, SURVEY_FOOT, TORR

ANGLE = "angle unit"
SMALL_ANGLE = "cc with gon, else ″"
PRESSURE = "hPa or Torr"
# The units of length, other than the metre, that are hardly ever an ordinary word or a code.
UNMISTAKABLE_LENGTHS = ("mm", "cm", "km", "ft", "usft")


@dataclass(frozen=True)
class Unit:
    """A unit of measure. A value v in it is (v + zero) × size in the base unit of its `quantity`."""

    name: str
    quantity: str
    size: float
    zero: float = 0.0


def _key(spelling: str) -> str:
    """Return a unit's spelling without case, spaces, punctuation and typographic variants."""
    plain = unicodedata.normalize("NFKC", spelling.replace("º", "°")).casefold()
    for fancy, simple in (("μ", "u"), ("′", "'"), ("’", "'"), ("''", '"'), ("”", '"'), ("ü", "ue")):
        plain = plain.replace(fancy, simple)
    return re.sub(r"[\s._^-]", "", plain)


def _units(quantity: str, sizes: Mapping[str, float], zero: float = 0.0) -> Iterator[tuple[str, Unit]]:
    """Yield each spelling's key with its unit. The first spelling in a key of `sizes` is the unit's name."""
    for spellings, size in sizes.items():
        name, *others = spellings.split()
        yield from ((_key(spelling), Unit(name, quantity, size, zero)) for spelling in (name, *others))


_LENGTHS = {
    "m metre metres meter meters masl mamsl müa müm mnn mnhn mètres metros metri msnm mslm mnpm м 米": 1.0,
    "mm millimetre millimetres millimeter millimeters millimètres milímetros millimetri мм 毫米": 0.001,
    "cm centimetres centimeters см 厘米": 0.01,
    "dm дм": 0.1,
    "km kilometres kilometers км 千米 公里": 1000.0,
    "µm micron microns": 1e-6,
    "nm": 1e-9,
    "ft feet foot ' pieds pies фут 英尺": FOOT,
    "ift intft intlft ftintl internationalfeet internationalfoot": FOOT,
    "usft ftus usfeet usfoot sft usf ussurveyfeet ussurveyfoot ussurveyft surveyfeet surveyfoot": SURVEY_FOOT,
    'in inch inches "': 0.0254,
    "yd yard yards": 3 * FOOT,
    "mi mile miles": 5280 * FOOT,
}
_ANGLES = {
    "″ arcsec arcseconds sec seconds s as сек 秒": ARCSECOND,
    "′ arcmin min": 60 * ARCSECOND,
    "mas": ARCSECOND / 1000,
    "cc dmgon": CC,
    "mgon": GON / 1000,
    "cgon c": GON / 100,
    "gon gons g grads grade neugrad гон": GON,
    "° deg degree degrees decimaldegrees dd altgrad degrés 度 dms °'\"": DEGREE,
    "rad radian radians": 1.0,
    "mrad": 1e-3,
    "µrad": 1e-6,
}
_PRESSURES = {
    "hPa mbar mb гПа мбар 百帕": 1.0,
    "Torr mmhg ммртст": TORR,
    "kPa": 10.0,
    "Pa": 0.01,
    "inHg": 25.4 * TORR,
    "psi": 68.94757,
}
_KNOWN = (
    *_units("length", _LENGTHS),
    *_units("angle", _ANGLES),
    *_units("pressure", _PRESSURES),
    *_units("temperature", {"°C c degc celsius °С": 1.0}),
    *_units("temperature", {"°F f degf fahrenheit": 5 / 9}, zero=-32),
    *_units("temperature", {"K kelvin": 1.0}, zero=-273.15),
    *_units(
        "gravity",
        {"mGal мГал 毫伽": 1.0, "µGal мкГал": 1e-3, "Gal cm/s²": 1e3, "m/s² ms-2": 1e5, "µm/s² gu": 0.1},
    ),
    *_units("density", {"kg/m³": 1.0, "g/cm³ t/m³": 1000.0}),
    *_units("ratio", {"% percent %rh": 0.01, "ppm mm/km": 1e-6, "‰": 1e-3}),
    *_units("gradient", {"K/m °C/m": 1.0, "K/100m °C/100m": 0.01, "K/km °C/km": 0.001}),
)
_BY_SPELLING = {(unit.quantity, key): unit for key, unit in _KNOWN}
_SPELLINGS = {key for key, _ in _KNOWN}
_STAND_INS = {ANGLE: "°", SMALL_ANGLE: "″", PRESSURE: "hPa"}
_REMARKS = re.compile(
    r"\d|^[a-z]\s*(-|→|to)\s*[a-z]$|ellips|ortho|normal|level|adjust|approx|raw|mean|obs|meas|known|given|face|"
    r"sea|msl|datum|grid|local|old|new|final|corr|wgs|utm|etrs|^n?[hn]n$|^odn$|^ahd$|^ngf$|^nap$|adria|^[-+−–]?$"
)


@lru_cache(maxsize=256)
def own_unit(declared: str) -> Unit | None:
    """Return the unit that a column's declaration names, or None if it is not among the known ones."""
    key = _key(_STAND_INS.get(declared, declared))
    return next((unit for spelling, unit in _KNOWN if spelling == key and _key(unit.name) == key), None)


def unit_named(text: str, declared: str) -> Unit | None:
    """Return the unit that `text` names, if it measures the same quantity as the `declared` one."""
    own = own_unit(declared)
    return own and _BY_SPELLING.get((own.quantity, _key(text)))


def is_unit(text: str) -> bool:
    """Return whether `text` is a known unit of any quantity."""
    return _key(text) in _SPELLINGS


def stated_unit(text: str, declared: str) -> Unit | None:
    """Return the unit in a header's brackets, or None if they hold a remark, as in 'Height (NAVD88)'.

    Raise ValueError for a unit that is unknown or of another quantity than the `declared` one.
    """
    words = re.split(r"[\s,;]+", text.removeprefix("in ").strip())
    phrases = (
        "".join(words[first : first + count])
        for count in range(len(words), 0, -1)
        for first in range(len(words) - count + 1)
    )
    for phrase in phrases:
        if _key(phrase) == _key(declared) and own_unit(declared) is None:
            return None
        unit = unit_named(phrase, declared)
        if unit is not None and not _is_scaled(words):
            return unit
        if is_unit(phrase) and (declared or len(phrase) > 1):
            break
    else:
        if not declared or (_REMARKS.search(text) and not re.search(r"[/*^]|^\d", text)):
            return None
    raise ValueError(f"'{text}' is no unit that is known for it. {_remedy(declared)}")


def _is_scaled(words: list[str]) -> bool:
    """Return whether a factor stands before the unit, as in '0.1 mm'."""
    return len(words) > 1 and re.fullmatch(r"[\d.,/^e-]+", words[0]) is not None


def _remedy(declared: str) -> str:
    """Return the advice for a header whose unit is unknown."""
    own = own_unit(declared)
    if own is None:
        return f"Give it in {declared}." if declared else "It has no unit, so take that out of its name."
    names = dict.fromkeys(unit.name for _, unit in _KNOWN if unit.quantity == own.quantity)
    return f"Write one of {', '.join(names)}; or take out the brackets, if they hold no unit."


def is_feet(size: float) -> bool:
    """Return whether a length in metres is the international or the US survey foot."""
    return math.isclose(size, FOOT, rel_tol=1e-4)
