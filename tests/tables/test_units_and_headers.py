"""A unit in a header is converted or refused, and a column is never mistaken for another in silence.

The sight from A to B was made up with a height difference of 110.509 m.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from builders import ROOT, UTM
from notebook import failure, run
from plumbline.computations.registry import COMPUTATIONS
from plumbline.fieldfiles.text.angles import parse_position
from plumbline.tables.model import units

FAULTS = ROOT / "tests/faults/tables"
MARKS = {"id": ["A", "B"], "height": [437.596, None]}
SIGHT = {"from_id": "A", "to_id": "B", "zenith [gon]": 94.38679, "slope_dist": 1255.4269}
SETUP = {"inst_h": 1.552, "target_h": 1.7}
RISE = pytest.approx(110.509, abs=0.001)
US_FOOT = 1200 / 3937


def from_files(folder, sights="sights.csv", stations="stations.csv", **parameters):
    return run(
        "trigheights", STATIONS=FAULTS / folder / stations, SIGHTS=FAULTS / folder / sights, **parameters
    )


def heights(sight, marks=MARKS, **parameters):
    return run("trigheights", STATIONS=marks, SIGHTS=sight, **parameters)


def without(row, name):
    return {key: value for key, value in row.items() if key != name}


def test_clean_input_draws_no_warning_and_is_accounted_for():
    done = heights(SIGHT | {"HI": 1.552, "target_h": 1.7, "remark": "haze", "temp": 12.5, "face": 1})
    assert done.column("dh") == RISE and not done.warnings
    _, account = done.result.accounts
    assert "inst_h from 'HI' in m" in str(account) and "zenith from 'zenith [gon]' in gon" in str(account)
    assert account.unused == ("remark", "temp", "face")
    assert "sd_zenith = 1.5″" in account.assumed and "k = 0.13" in account.assumed
    assert any(each.text == str(account) for each in done.result.findings)
    assert "inst_h from &#x27;HI&#x27; in m" in done.result.report.html()


@pytest.mark.parametrize(
    ("header", "metres"),
    [
        ("slope_dist [km]", 1000),
        ("Slope Distance (US ft)", US_FOOT),
        ("Slope Distance (U.S. survey feet)", US_FOOT),
        ("slope_dist_usft", US_FOOT),
        ("Slope distance US ft", US_FOOT),
        ("slope_dist_ft", 0.3048),
        ("slope_dist (in mm)", 0.001),
        ("Schrägdistanz/cm", 0.01),
        ("slope_dist (mean, yd)", 0.9144),
        ("slope_dist (face 1)", 1),
    ],
)
def test_lengths_are_converted(header, metres):
    assert heights(without(SIGHT, "slope_dist") | SETUP | {header: 1255.4269 / metres}).column("dh") == RISE


@pytest.mark.parametrize(
    "header", ["slope_dist [klafter]", "slope_dist (gon)", "slope_dist [0.1 mm]", "k [ppm]", "sd_zenith [mm]"]
)
def test_other_units_are_refused(header):
    sight = without(SIGHT, header.split()[0]) | {header: 1.0}
    assert f"column '{header}'" in failure("trigheights", STATIONS=MARKS, SIGHTS=sight)


def levelled(header, value):
    line = {"from_id": "A", "to_id": "B", header: value, "length": 100}
    return run("levellingnetwork", STATIONS=MARKS, LEVELLING=line).result


def header_warnings(result):
    return [finding.text for finding in result.findings if finding.code == "header_not_understood"]


@pytest.mark.parametrize(
    ("brackets", "unread"),
    [
        ("x1000", "x1000"),
        ("×100", "×100"),
        ("x 10", "x 10"),
        ("E-3", "e-3"),
        ("mm x10", "x10"),
        ("mm, 0.1", "0.1"),
        ("mm, 0,1", "0"),
        ("tenths of mm", "tenths of"),
        ("mean x25", "x25"),
        ("old fathoms", "fathoms"),
        ("m, mm", "mm"),
    ],
)
def test_words_in_brackets_that_are_not_understood_are_named(brackets, unread):
    (warning,) = header_warnings(levelled(f"dh ({brackets})", 1.5))
    assert warning.startswith(f"'{unread}' in its name")


@pytest.mark.parametrize(
    "brackets",
    [
        "NAVD88",
        "NAVD 88",
        "m, DHHN2016",
        "LN02",
        "m above sea level",
        "m ü. NN",
        "m a.s.l.",
        "run 2",
        "A-B",
        "-",
        "UTM 33N",
        "EPSG:5703",
    ],
)
def test_a_remark_draws_no_warning(brackets):
    result = levelled(f"dh ({brackets})", 1.5)
    assert result.output["h_adj"][1] == pytest.approx(439.096) and not header_warnings(result)


@pytest.mark.parametrize(
    ("header", "value"),
    [("dénivelée en mm", 1524), ("dénivelée (en mm)", 1524), ("превышение в мм", 1524), ("dh (футы)", 5)],
)
def test_units_in_the_words_of_other_languages(header, value):
    result = levelled(header, value)
    assert result.output["h_adj"][1] == pytest.approx(439.12) and not header_warnings(result)


def test_every_column_with_a_unit_takes_its_own_and_no_nonsense():
    declared = {
        column.unit for each in COMPUTATIONS.values() for table in each.tables for column in table.columns
    }
    for unit in declared - {"", units.ANGLE, units.SMALL_ANGLE, units.PRESSURE}:
        assert units.read_brackets(unit.lower(), unit).unit == units.own_unit(unit)
        with pytest.raises(ValueError, match="no unit that is known"):
            units.read_brackets("furlongs", unit)


@pytest.mark.parametrize(("unit", "value"), [("mgon", 0.3), ("cc", 3), ('"', 0.972), ("gon", 0.0003)])
def test_errors_of_angles_are_converted(unit, value):
    done = heights(SIGHT | {f"sd_zenith [{unit}]": value}, SD_K=0, SD_DIST=1e-6)
    assert done.column("sd_dh") == pytest.approx(1250.55 * 3e-4 * np.pi / 200, rel=0.002)


@pytest.mark.parametrize(("unit", "per_gon"), [("rad", np.pi / 200), ("mgon", 1000), ("in degrees", 0.9)])
def test_angles_are_converted(unit, per_gon):
    sight = without(SIGHT, "zenith [gon]") | SETUP | {f"zenith [{unit}]": 94.38679 * per_gon}
    assert heights(sight).column("dh") == RISE


def test_weather_is_converted():
    def corrected(weather):
        given = {"STATIONS": MARKS, "SIGHTS": SIGHT | weather | {"instrument": "ME3000", "humidity": 50}}
        return run("reduceobservations", **given).column("dist_air")

    expected = corrected({"temp": 20, "pres [hPa]": 960})
    assert corrected({"temp (°F)": 68, "pres [inHg]": 28.3488}) == pytest.approx(expected, abs=1e-5)
    assert corrected({"temp [K]": 293.15, "pres_kPa": 96}) == pytest.approx(expected, abs=1e-9)


def test_the_files_with_units():
    folder = "unknown-header-unit"
    assert from_files(folder).column("dh") == RISE
    assert from_files(folder, "no_dist.csv", "grid_ft.csv").column("dh") == pytest.approx(110.51, abs=0.01)
    assert from_files(folder, "mgon.csv", SD_K=0).column("sd_dh") == pytest.approx(0.0059, abs=1e-4)
    done = run(
        "levellingnetwork",
        STATIONS=FAULTS / folder / "stations_ft.csv",
        LEVELLING=FAULTS / folder / "levelling.csv",
    )
    assert done.column("h_adj")[0] == pytest.approx(437.596, abs=1e-4)


@pytest.mark.parametrize(("unit", "metres"), [("feet", 0.3048), ("us_feet", US_FOOT)])
def test_a_job_in_feet_is_read_and_answered_in_feet(unit, metres):
    east, north = 1200.5 / metres, 350.25 / metres
    marks = {
        "id": ["A", "B"],
        "height": [437.596 / metres, None],
        "easting": [0, east],
        "northing": [0, north],
    }
    sight = SIGHT | {"slope_dist": 1255.4269 / metres, "inst_h [ft]": 1.552 / metres, "target_h [m]": 1.7}
    done = heights(sight, marks, LENGTH_UNIT=unit)
    assert done.column("dh") * metres == RISE and not done.warnings
    assert done.column("h_target") * metres == pytest.approx(548.105, abs=0.001)
    assert list(done.result.output.to_geopandas().length) == [pytest.approx(np.hypot(east, north))]
    by_position = heights(without(sight, "slope_dist"), marks, LENGTH_UNIT=unit)
    assert by_position.column("dh") * metres == pytest.approx(110.51, abs=0.01)


def test_feet_never_meet_metres_in_silence():
    assert "LENGTH_UNIT" in heights(SIGHT | {"inst_h [ft]": 5.09, "target_h": 5.58}).warnings
    marks = MARKS | {"easting": [1e6, 1e6 + 4103], "northing": 2e5}
    assert "LENGTH_UNIT to us_feet" in heights(SIGHT, marks, CRS="EPSG:2263").warnings
    declared = heights(SIGHT | SETUP, marks | {"height": [437.596 / US_FOOT, None]}, CRS="EPSG:2263+6360")
    assert declared.column("h_target") == pytest.approx(548.105, abs=0.001)
    assert declared.warnings.count("set LENGTH_UNIT") == 1


def test_other_names_for_the_heights_above_the_marks():
    assert from_files("target-height-ignored").column("dh") == RISE
    cut = without(SIGHT, "zenith [gon]") | {"zenith": 94.38679, "instrument": 1.552, "target_hei": 1.7}
    assert heights(cut, ANGLE_UNIT="gon").column("dh") == RISE


@pytest.mark.parametrize(
    ("name", "value"), [("Signal", 2), ("col7", 1.7), ("Spiegel", "1,70"), ("traget_h", 2)]
)
def test_an_unused_column_beside_a_default_is_named(name, value):
    warnings = heights(SIGHT | {"inst_h": 1.552, name: value}).warnings
    assert f"taken as 0 m, while '{name}' is not used" in warnings and "TARGET_H_FIELD" in warnings


def test_a_gap_among_target_heights_is_named():
    assert (
        "row 2 (A → B), column 'target_h': it is empty" in heights(SIGHT | {"target_h": [1.7, None]}).warnings
    )


def test_a_height_in_an_unknown_column_is_named():
    folder = ROOT / "tests/faults/terrain/unread-height"
    marks = {"id": "A", "lon": 12.2, "lat": 47.3, "Kote_2019": 310.0, "gravity": 980_700}
    done = run("terraincorrection", STATIONS=marks, DEM=folder / "dem.tif", RADIUS=1000)
    assert "taken as the DEM's, while 'Kote_2019' is not used" in done.warnings
    known = run("terraincorrection", STATIONS=folder / "unknown.csv", DEM=folder / "dem.tif", RADIUS=1000)
    assert known.column("free_air")[0] == pytest.approx(-32.27, abs=0.01)


def test_a_coordinate_is_no_zenith_distance():
    done = from_files("wrong-angle-column", "va_z.csv", ANGLE_UNIT="degrees")
    assert done.column("dh") == pytest.approx(2.003, abs=0.001)
    coordinates = without(SIGHT, "zenith [gon]") | {"X": 10.0, "Y": 20.0, "Z": 102.0}
    assert "zenith" in failure("heightnetwork", STATIONS=MARKS, SIGHTS=coordinates, ANGLE_UNIT="gon")
    beside = without(SIGHT, "zenith [gon]") | {"Z": 102.0, "Vert. circle": 94.4}
    assert "'Vert. circle' is not used" in heights(beside, ANGLE_UNIT="gon").warnings


def test_elevation_angles_are_read_or_named():
    files = {
        "STATIONS": FAULTS / "wrong-angle-column/known.csv",
        "SIGHTS": FAULTS / "wrong-angle-column/elevation.csv",
    }
    assert "elevation angles" in failure("trigheights", **files)
    done = run("trigheights", **files, ELEV_ANGLE_FIELD="V [gon]")
    assert done.column("dh") == pytest.approx([110.51, -110.51], abs=0.005) and not done.warnings
    signed = SETUP | {"from_id": ["A", "B"], "to_id": ["B", "A"], "slope_dist": 1255.4269}
    signed["elevation_angle (gon)"] = [5.61321, -5.60904]
    assert heights(signed).column("dh") == pytest.approx([110.51, -110.51], abs=0.005)


def test_x_as_north_is_found_out():
    swapped = from_files("x-is-north", CRS=UTM)
    assert swapped.column("dh")[0] == pytest.approx(110.56, abs=0.005) and "swapped" in swapped.warnings
    marks = {"id": ["A", "B"], "easting": [5_200_000, 5_200_350], "northing": [500_000, 501_200]}
    assert "swapped" in failure("trigheights", STATIONS=marks, SIGHTS=SIGHT, CRS=UTM)
    assert "far outside" in heights(SIGHT, marks | {"northing": marks["easting"]}, CRS=UTM).warnings


@given(
    st.integers(0, 89), st.integers(0, 59), st.integers(0, 5999), st.sampled_from("NSEW"), st.integers(0, 3)
)
def test_positions_with_a_hemisphere(degrees, minutes, hundredths, letter, style):
    seconds = hundredths / 100
    angle = degrees + minutes / 60 + seconds / 3600
    text = [
        f"{degrees}°{minutes}'{seconds}\"{letter}",
        f"{letter} {degrees} {minutes:02} {seconds:05.2f}".replace(".", ","),
        f"{degrees}° {minutes + seconds / 60:.8f}' {letter}",
        f"{angle:.9f}°{letter}",
    ][style]
    assert parse_position(text, letter in "NS") == pytest.approx(
        -angle if letter in "SW" else angle, abs=1e-8
    )
    with pytest.raises(ValueError, match="swapped"):
        parse_position(text, letter not in "NS")


@pytest.mark.parametrize(
    "target", [{"RH": 1.7}, {"RH (mm)": 1700}, {"Zielhöhe in cm": 170}, {"th": 1.7, "RH": 65}]
)
def test_rh_and_units_after_in(target):
    assert heights(SIGHT | {"IH": 1.552} | target).column("dh") == RISE


def test_degrees_minutes_and_seconds_in_three_columns():
    sight = without(SIGHT, "zenith [gon]") | {"Zenith": 84, "Min": 56, "Sec": 53.2} | SETUP
    assert heights(sight).column("dh") == RISE


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"RL": 310.0}, "'RL' is not used"),
        ({"height": 307.0, "h_adj": 310.0}, "'h_adj' differs from it by up to 3"),
    ],
)
def test_a_better_height_is_named(columns, warning):
    dem = ROOT / "tests/faults/terrain/unread-height/dem.tif"
    marks = {"id": "A", "lon": 12.2, "lat": 47.3} | columns
    assert warning in run("terraincorrection", STATIONS=marks, DEM=dem, RADIUS=1000).warnings


def test_heights_above_the_marks_in_another_unit_are_named():
    assert "'HImm' is not used" in heights(SIGHT | {"HImm": 1552, "target_h": 1.7}).warnings
    assert "inst_h [cm]" in heights(SIGHT | {"inst_h": 155, "target_h": 170}).warnings
