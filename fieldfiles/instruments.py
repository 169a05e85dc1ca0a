"""Recognises an instrument file by its content and reads it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from math import isnan

from ..geodesy import checks
from ..geodesy.constants import FOOT
from ..geodesy.errors import InputError
from . import unread
from .choices import TURNING_POINTS, Choices
from .controller import Units
from .joining import join_surveys
from .readers import fbk, gama, gsi, jobxml, m5, nikon, rec500, rw5, sdr, starnet
from .survey import Survey
from .text.text_table import decode
from .text.values import parse_id

FORMATS = (
    "Leica GSI, Trimble M5, REC500 or JobXML, Sokkia SDR, Carlson RW5, Nikon RAW, Autodesk FBK, Star*Net "
    "or GNU Gama XML"
)
_TELLING_LENGTH = 20_000  # characters, within which a file shows its format
_DECLARED_ENCODING = re.compile(
    rb"""<\?xml[^>]*encoding\s*=\s*["'](iso-8859-\d+|windows-125\d|cp-?125\d)["']""", re.IGNORECASE
)


class UnknownFormat(InputError):
    """The file is of none of the formats that are read."""


class UnreadFormat(UnknownFormat):
    """The file is of a format that is known, but not read."""

    def __init__(self, known: unread.Unread) -> None:
        super().__init__(f"This is {known.name}, which is not read. {known.remedy}")
        self.known = known


def _text(data: bytes) -> str:
    if declared := _DECLARED_ENCODING.match(data):
        try:
            return data.decode(declared[1].decode().lower().replace("cp-", "cp"))
        except (LookupError, UnicodeDecodeError):
            pass
    return decode(data)[0]


def _as_codes(station_codes: Collection[str]) -> list[str]:
    """Return the codes as text. A single code, and numbers, are taken as well."""
    codes = station_codes if isinstance(station_codes, Iterable) else [station_codes]
    if isinstance(codes, str):
        codes = [codes]
    return [parse_id(code) for code in codes]


def _records(data: bytes, station_codes: Collection[str], units: Units) -> Survey:
    known = unread.by_content(data[:_TELLING_LENGTH])
    try:
        text = re.sub(r"\r\n?", "\n", _text(data))
    except InputError as error:
        raise (UnreadFormat(known) if known else UnknownFormat(str(error))) from error
    top = text[:_TELLING_LENGTH]
    lines = text.split("\n")
    if gama.RECOGNISE.search(top):
        return gama.read_gama(text)
    if jobxml.RECOGNISE.search(top):
        return jobxml.read_jobxml(text)
    if m5.RECOGNISE.search(top):
        return m5.m5_records(lines, units.foot)
    if sdr.RECOGNISE.search(top):
        return sdr.read_sdr(lines, units.foot)
    if nikon.RECOGNISE.search(top):
        return nikon.read_nikon(lines, units)
    if rw5.RECOGNISE.search(top):
        return rw5.read_rw5(lines, units)
    if gsi.RECOGNISE.search(top):
        return gsi.gsi_records(lines, station_codes, units.foot)
    if known:
        raise UnreadFormat(known)
    if rec500.RECOGNISE.search(top):
        return rec500.read_rec500(lines, units)
    # These two have no header, and may begin with long lists of points.
    if starnet.is_starnet(text):
        return starnet.read_starnet(lines, units)
    if fbk.RECOGNISE.search(text):
        return fbk.read_fbk(lines, units)
    raise UnknownFormat(f"This is not {FORMATS}. Export it as one of them.")


def check_yield(survey: Survey) -> None:
    """Refuse a file without an observation, unless it has GNSS points or only undamaged coordinates."""
    is_list = not survey.skipped and any(not isnan(each.easting) for each in survey.points.values())
    if survey.has_observations or survey.has_gnss or is_list:
        return
    unused = {**survey.skipped, **survey.remarks}
    reasons = "; ".join(f"{len(rows)} × {reason}" for reason, rows in unused.items())
    raise InputError(
        f"The file looks like {survey.format}, but holds no usable observation. "
        f"Export it again with the measurements.{f' Not used: {reasons}.' if reasons else ''}"
    )


def read_records(
    data: bytes, station_codes: Collection[str] = gsi.STATION_CODES, foot: float = FOOT, unit: float = 1.0
) -> Survey:
    """Read one file for `join_surveys`.

    A `foot` has so many metres where the file does not say which it means, and a `unit` where it names none.
    """
    if not isinstance(data, (bytes, bytearray, memoryview)):
        given = type(data).__name__
        raise InputError(f"`data` is of type {given}. Give the file's bytes: Path(name).read_bytes().")
    survey = _records(bytes(data), _as_codes(station_codes), Units(foot, unit))
    check_yield(survey)
    return survey


def read_survey(
    data: bytes,
    station_codes: Collection[str] = gsi.STATION_CODES,
    turning_points: str = "auto",
    benchmarks: Collection[str] = (),
) -> Survey:
    """Read the points, sights and differences in the bytes of a field file of any format that is read.

    `station_codes` are the GSI codes that start a setup. `turning_points` says whether a number that a level
    uses again is the same point ("shared") or another ("separate"); with "auto", those that it counted belong
    to their line. Each of the `benchmarks` is one point in any case.
    """
    checks.check_choice(turning_points, "turning_points", TURNING_POINTS)
    named = set(_as_codes(benchmarks))
    return join_surveys([read_records(data, station_codes)], Choices(turning_points, named.__contains__))
