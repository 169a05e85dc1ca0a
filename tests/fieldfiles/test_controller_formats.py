"""RW5, JobXML, Star*Net, Nikon RAW, FBK and REC500, against a simulated job and heights worked by hand."""

import math

import controller_files as files
import pytest
from controller_files import PLACES, WRITERS, elements, grid, job_file, record, simulate

from notebook import failure, run
from plumbline.fieldfiles.instruments import read_survey

US_FOOT = 1200 / 3937
TRUTH = {name: place[2] for name, place in PLACES.items()}


@pytest.fixture
def job(tmp_path):
    def compute(text, algorithm="fieldheights", **parameters):
        (tmp_path / "job.txt").write_text(text)
        return run(algorithm, INPUT=tmp_path / "job.txt", **parameters)

    return compute


def by_id(done, column="h_adj"):
    return {row["id"]: row[column] for row in done.rows()}


def codes(done, severity="WARNING"):
    found = (finding for finding in done.result.findings if finding.severity.name == severity)
    return [finding.code for finding in found if finding.code != "unchecked"]


def told(done, code):
    (finding,) = (finding for finding in done.result.findings if finding.code == code)
    return str(finding)


def about(heights):
    return pytest.approx(heights, abs=2e-4)


def lines(*texts):
    return "\n".join(texts) + "\n"


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_true_heights_and_places(name, job):
    done = job(WRITERS[name](simulate()))
    assert by_id(done) == about(TRUTH)
    assert (done.results["VERDICT"], done.warnings) == ("sound", "")
    assert by_id(done, "easting") == pytest.approx({key: place[0] for key, place in PLACES.items()}, abs=0.05)


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_is_imported_with_its_lines(name, job):
    text = WRITERS[name](simulate())
    sights = job(text, "importobservations").rows("OUTPUT_SIGHTS")
    assert len(sights) == 12
    assert all(sight["to_id"] in text.split("\n")[sight["record"] - 1] for sight in sights)


@pytest.mark.parametrize(
    ("name", "unit", "metres"),
    [
        *(("rw5", 0, 0.3048), ("rw5", 2, US_FOOT), ("nikon", "Feet US", US_FOOT), ("nikon", "Feet", 0.3048)),
        *(("fbk", "USFOOT", US_FOOT), ("fbk", "FOOT", 0.3048), ("starnet", "FeetUS", US_FOOT)),
        ("starnet", "FeetInt", 0.3048),
    ],
)
def test_feet(name, unit, metres, job):
    done = job(WRITERS[name](simulate(metres=metres), unit))
    assert by_id(done) == about(TRUTH)
    assert by_id(done, "northing")["A"] == pytest.approx(5000, abs=1e-3)  # the two feet are 10 mm apart here
    assert codes(done) == ["feet_converted"]


def test_a_file_without_a_unit_is_in_the_users_and_so_is_known(job):
    text = files.starnet(simulate(metres=US_FOOT)).replace(".UNITS Meters", "")
    done = job(text, LENGTH_UNIT="us_feet", KNOWN="A=1000")
    assert by_id(done)["B"] == about(1000 + 31.25 / US_FOOT)
    assert "unit_assumed" not in codes(done)
    assert "unit_assumed" in codes(job(text))


MO = "MO,AD0,UN1,SF1.0,EC0,EO0.0,AU0"
ON_A = (MO, "OC,OPA,N 0.0,E 0.0,EL100.500,--", "LS,HI1.5,HR1.0")


def shot(target, zenith="60.0000", distance=10, station="A"):
    """With the defaults, the prism is 5 m above the axis."""
    return f"SS,OP{station},FP{target},AR10.0000,ZE{zenith},SD{distance},--a, b"


@pytest.mark.parametrize(
    ("records", "height"),
    [
        (["SS,OPA,FPB,AZ10.0,VA30.0000,SD10"], 106),
        (["SS,OPA,FPB,BRN10.0000W,ZE45.0000,HD5"], 106),
        (["SS,OPA,FPB,AL10.0,CE5,HD8"], 106),
        (["LS,HR2.0", shot("B")], 105),
        (["--MO,AD0,UN1,SF1.0,EC0,EO0.0,AU1", shot("B", "66.66667")], 106),
        ([shot("B"), "--" + shot("B", "50.0000"), "--LS,HI9,HR9", "--Measured Offset: AR1.0,ZE1.0,SD1"], 106),
        ([shot("B", "59.0000"), "DP,PNB", shot("B")], 106),
        ([shot("B"), "OC,OPA,N 0.0,E 0.0,EL200.500,--", shot("C")], 206),
        (["LS,HR2.06", "GPS,PN9,LA1.0,LN1.0,EL52.06", "--GS,PN9,N 5.0,E 5.0,EL10.0", shot("B")], 106),
    ],
)
def test_rw5_records(records, height, job):
    done = job(lines(*ON_A, *records))
    assert by_id(done)["B"] == about(height)
    assert set(codes(done)) <= {"rise_from_axis"}


RESECTION = ["--Resection:HI1.6,PNF,N 3.0,E 3.0,EL100.4,--", "--Reading 1(D):FPB,HR1.0,AR0.0,ZE60.0000,SD10"]


@pytest.mark.parametrize("order", [1, -1])
def test_an_rw5_resection_ties_its_setup(order, job):
    stored, occupied = "SP,PNF,N 3.0,E 3.0,EL100.4,--RES", "OC,OPF,N 3.0,E 3.0,EL100.4"
    text = lines(
        *ON_A, shot("B"), stored, *RESECTION[::order], occupied, "LS,HI1.6,HR2.0", shot("C", station="F")
    )
    assert by_id(job(text, KNOWN="A=0.5")) == about({"A": 0.5, "B": 6, "F": 0.4, "C": 5})


def traverse(second_height):
    """Two level legs of 1 km, over each of which curvature and refraction are 68.3 mm."""
    far = {"zenith": "90.0000", "distance": 1000}
    check = ["--Calculated: AR0, HD1000.000, Z101.000", "--Measured: AR0, HD1000.000, Z101.000"]
    second = f"OC,OPB,N 1000.0,E 0.0,EL{second_height}"
    return lines(*ON_A, shot("B", **far), *check, second, shot("C", station="B", **far))


def test_a_controller_without_curvature_is_told_once_with_the_size(job):
    done = job(traverse(101.0))
    assert by_id(done)["C"] == about(101.5 + 2 * 0.0683)
    assert "137 mm" in told(done, "curvature_left_out") and not codes(done)
    with_curvature = job(traverse(101.068).replace("Z101.000", "Z101.068"))
    assert "curvature_left_out" not in codes(with_curvature, "INFO") and not codes(with_curvature)


def test_a_controllers_height_that_no_sight_gives_is_named(job):
    assert "'B' at 101.300 m" in told(job(traverse(101.3)), "recorded_height")
    assert "recorded_height" in codes(job(traverse(101.0).replace("Z101.000", "Z101.300")))


def test_a_closing_station_is_proposed(job):
    places = {**PLACES, "A2": PLACES["A"]}
    done = job(files.rw5(simulate(places, {"A": ["B"], "B": ["A", "C"], "C": ["B", "A2"], "A2": ["C"]})))
    assert [row["same"] for row in done.rows("OUTPUT_PAIRS")] == ["A2=A"]


@pytest.mark.parametrize(
    ("comments", "kind"),
    [
        (["--Localization File: None", "--Geoid Separation File: g2018.gsf"], "geoid"),
        (["--Localization File: None", "--Geoid Separation File: None"], "ellipsoid"),
        ([], "site"),
    ],
)
def test_rw5_gnss_points(comments, kind, job):
    first = [
        "GPS,PN1,LA1.0,LN1.0,EL52.06",
        "G0,2026/01/01",
        "--GS,PN1,N 5.0,E 6.0,EL10.25",
        "--HSDV:0.01, VSDV:0.017",
    ]
    done = job(lines(MO, *comments, "LS,HR2.06", *first, "GPS,PN2,LA1.0,LN1.0,EL62.06"), "importobservations")
    found = [(row["id"], row["height"], row["h_kind"], row["sd_height"]) for row in done.rows()]
    assert found == [("1", 10.25, kind, 0.017), ("2", 60, "ellipsoid", None)]
    assert not done.warnings and any("GNSS vector" in str(finding) for finding in done.result.findings)


@pytest.mark.parametrize(("height", "warnings"), [(106.06, []), (106.3, ["control_misses"])])
def test_a_gnss_height_checks_within_its_own_error(height, warnings, job):
    points = ["GS,PNA,N 0.0,E 0.0,EL100.5", f"GS,PNB,N 8.0,E 1.0,EL{height}"]
    done = job(lines(MO, *points, *ON_A[1:], shot("B")))
    assert (by_id(done)["B"], codes(done)) == (about(106), warnings)


@pytest.mark.parametrize("damaged", ["LS,HI1.?,HR1.0", "L?,HI1.7,HR1.0", "LS,HI1.7,H?1.0", "LS"])
def test_a_damaged_line_of_sight_costs_the_heights_up_to_the_next(damaged, job):
    found = by_id(job(lines(*ON_A, damaged, shot("B"), "LS,HI1.5,HR1.0", shot("C"))))
    assert (found["B"], found["C"]) == (None, about(106))


def test_a_name_like_a_height_is_only_a_name(job):
    assert not codes(job(lines(*ON_A, "SP,PNHR1,N 1.0,E 1.0,EL106.0", "BK,OPA,BPHR1,BS,BC0.0", shot("HR1"))))


@pytest.mark.parametrize("write", [files.rw5, files.nikon])
def test_a_file_that_ends_within_a_value_is_doubted(write, job):
    text = write(simulate())
    assert "file_cut" in codes(job(text[: text.rindex(",") - 1]))
    assert not codes(job(text.rstrip()))


def test_unknown_units_are_refused(tmp_path):
    (tmp_path / "job").write_text(lines(*ON_A, shot("B")).replace("UN1", "UN7"))
    assert "Line 1: the record MO" in failure("fieldheights", INPUT=tmp_path / "job")


JXL_START = [
    record("Point", 1, Name="A", SurveyMethod="KeyedIn", Grid=grid(0, 0, 100.5)),
    record("Instrument", "i", VerticalAnglePrecision=3 / 3600),
    record("Station", "s", StationName="A", TheodoliteHeight=1.5, InstrumentID="i", AtmosphereID="a"),
    record("Target", "t", PrismConstant=0, TargetHeight=1.0),
]


def jxl_shot(name, station="s", target="t", method="DirectReading", zenith=60, distance=10, **more):
    circle = elements(HorizontalCircle=10, VerticalCircle=zenith, EDMDistance=distance)
    return record(
        "Point", name, Name=name, Method=method, Circle=circle, StationID=station, TargetID=target, **more
    )


def test_jobxml_follows_its_ids_and_leaves_out_what_repeats(job):
    records = [
        record("Target", "high", PrismConstant=0, TargetHeight=2.0),
        record("Target", "none", PrismConstant=0, TargetHeight=""),
        record("Atmosphere", "a", PPM=9000, ApplyPPMToRawDistances="false"),
        jxl_shot("B &amp; b"),
        jxl_shot("C", target="high"),
        jxl_shot("D", target="none"),
        jxl_shot("E", Deleted="true"),
        f"<!-- {jxl_shot('F')} -->",
        record("Point", 9, Name="C", MTA=elements(VerticalCircle=50, EDMDistance=10), StationID="s"),
        jxl_shot("G", method="RemoteObject", ComputedGrid=grid(1, 8, 107.0)),
    ]
    done = job(job_file(*JXL_START, *records, best={"A": (0, 0, 100.5)}))
    assert by_id(done) == about({"A": 100.5, "B & b": 106, "C": 105, "D": None, "G": 107})
    assert (done.results["ACCURACY"], done.results["ACCURACY_SOURCE"]) == (pytest.approx(3), "file")


def test_jobxml_states_its_k(job):
    air = record("Atmosphere", "a", ApplyRefractionCorrection="true", RefractionCoefficient=0.2)
    done = job(job_file(*JXL_START, air, jxl_shot("B", zenith=90, distance=1000)))
    assert by_id(done)["B"] == about(101 + 0.8 * 0.07848)


def test_jobxml_without_an_instrument_height_stands_on_a_free_station(job):
    flat = record("Station", "z", StationName="A", TheodoliteHeight="")
    done = job(job_file(*JXL_START, flat, jxl_shot("B"), jxl_shot("B", "z", zenith=90), jxl_shot("C", "z")))
    assert by_id(done)["C"] == about(111)


def test_jobxml_that_is_cut_keeps_its_whole_records(job):
    done = job(job_file(*JXL_START, jxl_shot("B"), jxl_shot("C"))[:-120])
    assert by_id(done) == about({"A": 100.5, "B": 106})
    assert codes(done) == ["records_skipped", "file_cut"]


def test_jobxml_expands_no_entity():
    entities = '<!DOCTYPE JOBFile [<!ENTITY a "xx"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "other.txt">]>'
    assert "&b;&c;" in read_survey((entities + job_file(*JXL_START, jxl_shot("&b;&c;"))).encode()).points


@pytest.mark.parametrize(
    "records",
    [
        ["M A-Z-B 10-00-00 10 60-00-00 1.5/1.0 'kerb # 3"],
        [".ORDER EN FromAtTo", "m Z-A-B 10-00-00 10 60-00-00 &&30 1.5 / 1.0"],
        ["SS A-Z-B 10.0000 10 60.0000 1.5/1.0"],
        ["BM A-B N10-00-00W 10 300-00-00 1.5/1.0"],
        [".UNITS GONS", "DV A-B 10 66.66667 1.5/1.0"],
        [".UNITS GONS", "M 1-2-3 10.0 10 100.0 1.5/1.0", "L A-1 0 10", "DV A-B 10 66.66667 1.5/1.0"],
        ["M 1-2-3 10.0000 10 90.0000", "L A-1 0 10", "DV A-B 10 60.0000 1.5/1.0"],
        ["P A 45-10-20 70-10-20", "DV A-B 10 60.0000 1.5/1.0"],
        ["DV A-C 10 90-00-00", ".UNITS GONS", "DV A-B 10 66.66667 1.5/1.0"],
        ["D A-B 10 1.5/1.0", "V A-B 60-00-00 1.5/1.0"],
        [".2D", "D A-B 8.66025", "M A-Z-B 10-00-00 8.66025 4 0.03", ".3D", "V A-B 60-00-00 1.5/1.0"],
        [".DELTA ON", "M A-Z-B 10-00-00 8 5.0 1.5/1.0"],
        [".DE ON", "V A-B 5.5"],
        ["TB Z", "T A 10-00-00 10 60-00-00 1.5/1.0", "T B 90-00-00 10 90-00-00", "TE C"],
        ["DV A-B 10 60-00-00 1.5/1.0", "DV A-B 10 50-00-00 &* 1.5/1.0", "L A-B 9 100 *"],
        [".DATA OFF", "L A-B 9 100", ".DATA ON", "#L A-B 9 100", ".SEP :", "L A:B 5.5 100"],
        [".MULT 0.5", "L A-B 11 100", "G0 'vector", "G1 A-B 1 2 3"],
        ["DV A-B 10 60-00-00 1.5/1.0", "SS A-Z-B 10-00-00 30 60-00-00", "C B 0 8 333"],
    ],
)
def test_starnet_records(records, job):
    done = job(lines("C A 0 0 100.5 !!!", *records))
    assert (by_id(done)["B"], codes(done)) == (about(106), [])


@pytest.mark.parametrize(
    ("control", "middle"),
    [
        ("E C 12.006 !", 11.003),
        ("C C 5 5 12.006 ! ! !", 11.003),
        ("C C 5 5 12.006 !!*", 11),
        ("C C 5 5 12.006", 11),
        ("C C 5 5 ! !", 11),
        ("EH C 55.0 !", 11),
    ],
)
def test_starnets_fixed_and_free_heights(control, middle, job):
    done = job(lines("E A 10 !", control, "L A-B 1 1000 0.008", "L B-C 1 1000 0.008"))
    assert by_id(done)["B"] == pytest.approx(middle, abs=2e-5)


def test_a_weighted_starnet_height_takes_its_share_of_the_misclosure(job):
    done = job(lines("E A 10 !", "E C 12.006 0.008", "L A-B 1 1000 0.004", "L B-C 1 1000 0.004"))
    variance = done.column("sd_obs", "OUTPUT_OBSERVATIONS")[0] ** 2
    assert by_id(done)["B"] == pytest.approx(11 + 0.006 * variance / (2 * variance + 0.008**2), abs=1e-6)


def test_starnets_weights_and_refraction(job):
    levelled = job(lines("E A 10 !", ".LWEIGHT TURNS", "L A-B 1.000 1", "L A-B 1.004 3"))
    assert by_id(levelled)["B"] == pytest.approx(11.001, abs=2e-5)
    text = lines("E A 10 !", ".REFRACTION 0.25", "DV A-B 1000 90-00-00 & 30")
    assert by_id(job(text))["B"] == about(10 + 0.5 * 0.07848)
    assert (job(text).results["ACCURACY"], job(text, SD_ZENITH=2).results["ACCURACY"]) == pytest.approx(
        (30, 2)
    )


def test_a_starnet_rise_is_never_taken_for_a_zenith_distance(job):
    done = job(lines("E A 10 !", "L A-C 1 10", "M A-Z-B 10-00-00 100 45.2 1.5/1.0"))
    assert "B" not in by_id(done) and ".DELTA ON" in done.warnings


def test_a_field_book_is_not_taken_for_starnet(job):
    assert by_id(job("point\tbs\tfs\tlevel\nC\t1.5\t\t100\nD\t1.0\t0.5\t\nE\t\t0.5\t\n"))["E"] == about(101.5)


NIKON = (
    "CO,Nikon RAW data format V2.00",
    "CO,Dist Units: Metres",
    "MP,A,,0.0,0.0,100.5,",
    "ST,A,,,,1.5,0.0,0.0",
)
NIKON_SHOT = "SS,B,1.0,10,10.0000,60.0000,10:00:00,kerb"


@pytest.mark.parametrize(
    "records",
    [
        ["F1,,1.5,,0.0000,91.0000,10:00:00", "*SS,B,1.0,10,10.0000,50.0000,10:00:00,", NIKON_SHOT],
        ["CO,VA:Horizontal", "CP,B,,1.0,10,10.0000,30.0000,10:00:00,"],
        ["CO,Angle Units: Mils", "SO,B,7,1.0,10,10.0,1066.667,10:00:00,"],
        ["CO,Angle Units: Dec.Degrees", "CO,O/S MSR:9.0 1.0 1.0", "SS,B,1.0,5.7735,10.5,30.0,10:00:00,"],
    ],
)
def test_nikon_records(records, job):
    done = job(lines(*NIKON, *records))
    assert (by_id(done)["B"], codes(done)) == (about(106), [])


@pytest.mark.parametrize(
    "shifted", ["SS,C,1,5,10,10.0000,60.0000,10:00:00,", "SS,C,1,1.0,10,10.0,60.0,9:00:00"]
)
def test_a_nikon_sight_with_a_comma_too_many_gives_no_height(shifted, job):
    done = job(lines(*NIKON, shifted, NIKON_SHOT))
    assert (by_id(done), codes(done)) == (about({"A": 100.5, "B": 106}), ["records_skipped"])


def test_a_nikon_resection_comes_before_its_station(job):
    resection = ["CO,Start of Resection", "F1,B,1.0,10,0.0,90.0000,10:00:00", "RE,F,,3.0,3.0,105.4,"]
    done = job(
        lines(*NIKON, NIKON_SHOT, *resection, "ST,F,,B,,1.6,0.0,0.0", NIKON_SHOT.replace(",B,", ",C,"))
    )
    assert (by_id(done), codes(done)) == (about({"A": 100.5, "B": 106, "F": 105.4, "C": 111}), [])


def test_an_m3_that_gets_another_height_has_moved():
    height = "CO,TI  INPUT       th   2.000 m    ih   {} m".format
    text = lines(*NIKON[:2], height(1.5), NIKON_SHOT, height(1.5), NIKON_SHOT, height(1.6), NIKON_SHOT)
    sights = read_survey(text.encode()).sights
    assert [(sight.start, sight.instrument_height) for sight in sights] == [
        *[("STATION", 1.5)] * 2,
        ("STATION2", 1.6),
    ]


FBK = ("UNITS FOOT DMS", "UNITS METER DMS", 'NEZ A 0.0 0.0 100.5 "nail"', "STN A 1.5", "PRISM 1.0")


@pytest.mark.parametrize(
    ("records", "point"),
    [
        (['ad va "B 1" 10.0000 10 60.0000 "x ! y" ! z', "!NEZ B 1.0 1.0 1.0", "BEG kerb"], "B 1"),
        (["VERT ANGLE HORIZONTAL", "ZD VA B 10.0000 10 30.0000"], "B"),
        (["VERT ANGLE NADIR", "BD VA B 10.0000 4 10 120.0000"], "B"),
        (["UNITS METER GRAD", "FC2 VA B 10.0 10 333.33333"], "B"),
        (["AD VD B 10.0000 8 5.0"], "B"),
        (["AP ON 7", 'AD VA 10.0000 10 50.0000 "x"', "AD VA 10.0000 10 60.0000"], "8"),
        (["AD VA 5 10.0000 10 50.0000", "DEL PTS 4 6", "AD VA 5 10.0000 10 60.0000"], "5"),
        (["NE C 9.0 9.0", "MOD EL C 100.5", "STN C 1.5", "AD VA B 10.0000 10 60.0000"], "B"),
        (["MOD ELEV A 101.5", "PRISM CONSTANT 0", "PRISM 2.0", "AD VA B 10.0000 10 60.0000"], "B"),
    ],
)
def test_fbk_commands(records, point, job):
    done = job(lines(*FBK, *records))
    assert (by_id(done)[point], codes(done)) == (about(106), [])


@pytest.mark.parametrize(
    "records",
    [
        [*ON_A, "BK,OPA,BPZ,BS100.0000,BC20.0000", "SS,OPA,FPB,AR40.0000,ZE90.0000,SD10"],
        [*ON_A, "SP,PNZ,N 0.0,E 50.0", "BK,OPA,BPZ,BS,BC0.0000", "SS,OPA,FPB,AZ120.0000,ZE90.0000,SD10"],
        [*ON_A, "SP,PNZ,N 0.0,E 50.0", "BK,OPA,BPZ,BS90.0000,BC0", "SS,OPA,FPB,BRS60.0000E,ZE90.0000,SD10"],
        [*NIKON[:3], "ST,A,,,,1.5,100.0000,20.0000", "F2,B,1.0,10,220.0000,270.0000,10:00:00"],
        [*FBK, "AZ A Z 100.0000", "BS Z 20.0000", "AD VA B 40.0000 10 90.0000"],
        [*FBK, "B Z A 80.0000 4", "BS Z", "AD VA B 20.0000 10 90.0000"],
        [*FBK, "NE Z 0.0 50.0", "BS Z", "ZD VA B 120.0000 10 90.0000"],
        ["C A 0 0 100 !!!", "M A-Z-B 20-00-00 10 90-00-00", "B A-Z S80-00-00E !"],
        ["C A 0 0 100 !!!", "B B-A 300-00-00 !", "DB A", "DM B 7-00-00 10 90-00-00", "DE"],
    ],
)
def test_the_files_azimuths_turn_the_setup(records, job):
    """B lies 10 m from A, at an azimuth of 120°."""
    done = job(lines(*records))
    assert (by_id(done, "easting")["B"], by_id(done, "northing")["B"]) == about((8.6603, -5))


def test_a_backsight_without_a_reading_turns_the_setup(job):
    done = job(lines(*FBK, "NE Z 0.0 50.0", "BS Z", "AD VA B 90.0000 10 90.0000"))
    assert (by_id(done, "easting")["B"], by_id(done, "northing")["B"]) == about((0, -10))


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (lines(*NIKON, "ST,Z,,,,1.?,0.0,0.0", NIKON_SHOT), "STATION2"),
        (lines(*NIKON, "ST,Z,,,,1,7,0.0,0.0", NIKON_SHOT), "STATION2"),
        (lines(*NIKON, "S?,Z,,,,1.7,0.0,0.0", NIKON_SHOT), "STATION2"),
        (lines(*NIKON, NIKON_SHOT[:12], NIKON_SHOT), "A"),
        (lines(*FBK, "STN Z 1.?", "AD VA B 1.0 10 60.0"), "STATION2"),
        (lines(*FBK, "?TN Z 1.7", "AD VA B 1.0 10 60.0"), "STATION2"),
        (lines(*FBK, "A? VA X 1.0 10 60.0", "AD VA B 1.0 10 60.0"), "A"),
    ],
)
def test_only_a_damaged_station_record_costs_the_station(text, start):
    survey = read_survey(text.encode())
    assert [sight.start for sight in survey.sights] == [start] and len(survey.skipped) == 1


@pytest.mark.parametrize("damaged", ["PRISM 2.?", "PRI?M 2.0", "PRISM"])
def test_a_damaged_prism_gives_no_height(damaged):
    assert math.isnan(read_survey(lines(*FBK, damaged, "AD VA B 1.0 10 60.0").encode()).sights[0].zenith)


def test_rec500(job):
    done = job(files.rec500([("BM1", 100.25), ("1", 101.0), ("BM2", 99.125), ("BM1", 100.25)]))
    assert by_id(done) == about({"BM1": 100.25, "1": 101, "BM2": 99.125})
    assert (done.results["VERDICT"], done.warnings) == ("sound", "")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.xml", b'<LandXML><HexagonLandXML xmlns="HeXML-1.9"/></LandXML>', "Leica HeXML.*GSI-16"),
        ("a.xml", b"<LandXML></LandXML>", "LandXML.*FBK"),
        ("JOB_1234.X01", bytes(range(256)), "DBX.*GSI-16"),
        ("a.txt", b"GTS-700 v3.0\nUNITS M,D\nSTN 1,1.500,\n", "GTS-7.*RW5"),
        ("a.raw", b"_'100_(STN_)1.500_+101_ ?+00012345m0901234+0123456d+00012345t", "GTS-6.*RW5"),
        ("a.txt", b"00NMSC V10-70    000001-Jan-26 10:00 113111\n", "Trimble DC.*JobXML"),
    ],
)
def test_a_known_format_is_refused_by_its_name(name, content, words, tmp_path):
    (tmp_path / name).write_bytes(content)
    for given in (tmp_path / name, tmp_path):
        with pytest.raises(Exception, match=words):
            run("fieldheights", INPUT=given)
    (tmp_path / "job.rw5").write_text(files.rw5(simulate()))
    assert codes(run("fieldheights", INPUT=tmp_path)) == ["unread_format"]
