"""The units that a header may state, and how each becomes its column's own."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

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
    "m metre metres meter meters masl mamsl müa müm mnn mnhn mètres metros metri msnm mslm mnpm м 米 "
    "метр метры метров метрах": 1.0,
    "mm millimetre millimetres millimeter millimeters millimètres milímetros millimetri мм 毫米": 0.001,
    "cm centimetres centimeters см 厘米": 0.01,
    "dm дм": 0.1,
    "km kilometres kilometers км 千米 公里": 1000.0,
    "µm micron microns": 1e-6,
    "nm": 1e-9,
    "ft feet foot ' pieds pies piedi stopy фут футы футов футах 英尺": FOOT,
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
# The words of a remark in a header's brackets, none of which changes the size of a number.
_REMARK_STEMS = (
    "ellips|ortho|normal|level|adjust|approx|raw|mean|obs|meas|known|given|face|sea|msl|datum|grid|local|old|"
    "new|final|corr|wgs|utm|etrs|adria"
)
_REMARK_WORD = re.compile(
    rf"[a-z]*({_REMARK_STEMS})[a-z]*|n?[hn]n|odn|ahd|ngf|nap|navd|ngvd|asl|above|ue|ueber|run|zone|ii?"
)
# A year or a small count, perhaps as part of a name: 2019, NAVD88, 33N. A factor such as x25 or 10 is none.
_NUMBERED_NAME = re.compile(r"(?![xe]-?\d|-)[a-z]*-?((19|20)\d\d|(?!10|0+$)\d\d?)[ns]?|epsg:\d+")
_NO_WORDS = re.compile(r"[a-z]\s*(-|→|to)\s*[a-z]|[-+−–]?")  # a direction such as A-B, or a dash for no unit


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


class Brackets(NamedTuple):
    """What a header's brackets say: the unit, if any, and the words that are neither that nor a remark."""

    unit: Unit | None
    unread: Sequence[str] = ()


def read_brackets(text: str, declared: str) -> Brackets:
    """Read the text in a header's brackets, such as 'mm', 'NAVD88' or 'mean, ft'.

    Raise ValueError for a unit of another quantity than the `declared` one, or for what can only be an
    unknown unit.
    """
    if _NO_WORDS.fullmatch(text) and not is_unit(text):
        return Brackets(None)
    words = re.split(r"[\s,;]+", text.removeprefix("in ").removeprefix("en ").strip())
    spans = (
        (first, first + count)
        for count in range(len(words), 0, -1)
        for first in range(len(words) - count + 1)
    )
    for first, end in spans:
        phrase = "".join(words[first:end])
        unit = unit_named(phrase, declared)
        is_own = _key(phrase) == _key(declared) and own_unit(declared) is None
        if is_own or (unit is not None and not _is_scaled(words)):
            return Brackets(unit, _unread([*words[:first], *words[end:]]))
        if is_unit(phrase) and (declared or len(phrase) > 1):
            break
    else:
        if not declared:
            return Brackets(None)
        may_be_remark = len(_unread(words)) < len(words) or re.search(rf"\d|{_REMARK_STEMS}", text)
        if may_be_remark and not re.search(r"[/*^]|^\d", text):
            return Brackets(None, _unread(words))
    raise ValueError(f"'{text}' is no unit that is known for it. {_remedy(declared)}")


def _unread(words: Sequence[str]) -> list[str]:
    """Return the words that are not known as those of a remark."""
    return [
        word
        for word in words
        if _key(word) and not (_REMARK_WORD.fullmatch(_key(word)) or _NUMBERED_NAME.fullmatch(word))
    ]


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
