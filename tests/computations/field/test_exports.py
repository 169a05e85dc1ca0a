"""The job as GNU Gama XML and as PNEZD."""

import csv
import io
import math
from xml.etree import ElementTree

import pytest
from controller_files import PLACES, rec500, rw5, simulate
from station_files import GsiJob

from builders import shared
from notebook import run
from plumbline.computations import InputError

NAMESPACE = "{http://www.gnu.org/software/gama/gama-local}"


def heights(done):
    return {row["id"]: row["h_adj"] for row in done.rows() if row["h_adj"] is not None}


def read_back(done, tmp_path):
    done.result.output_gama.save(tmp_path / "job.gkf")
    return run("fieldheights", INPUT=tmp_path / "job.gkf")


@pytest.fixture
def noisy(tmp_path):
    job = GsiJob(PLACES, noise=2, index=20)
    for station, targets in (("A", ["B", "C"]), ("B", ["A", "C"]), ("C", ["A", "B"])):
        job.setup(station, height=100 if station == "A" else None)
        job.rounds(targets, 2)
    job.sight("P1")
    job.sight("P2", face=2)
    return job.write(tmp_path / "job.gsi")


@pytest.mark.parametrize(
    "decisions",
    [
        {},
        {"K": -0.5, "KNOWN": "B=31.25;C=-12.5", "LEAVE_OUT": "A>C"},
        {
            "STATIONS": [
                {"id": "A", "height": 100, "sd_height": 0.002},
                {"id": "B", "height": 131.26, "sd_height": 0.004},
            ]
        },
    ],
)
def test_the_gama_file_gives_the_same_heights_again(decisions, noisy, tmp_path):
    done = run("fieldheights", INPUT=noisy, **decisions)
    assert heights(read_back(done, tmp_path)) == pytest.approx(heights(done), abs=5e-6)


@pytest.mark.parametrize(
    "file", ["level/E01.GSI", "new_formats/trav_19leg.rw5", "station/geoeasy_20151130.sdr"]
)
def test_real_jobs_come_back_from_their_gama_files(file, tmp_path):
    done = run("fieldheights", INPUT=shared(f"jobs/{file}"))
    assert heights(read_back(done, tmp_path)) == pytest.approx(heights(done), abs=1e-5)


def test_a_program_on_a_plane_gets_the_true_heights_from_the_gama_file(tmp_path):
    """Curvature and refraction are 56 mm on the longest sight."""
    (tmp_path / "job").write_text(rw5(simulate()))
    root = ElementTree.fromstring(run("fieldheights", INPUT=tmp_path / "job").result.output_gama.text)
    misses = []
    for setup in root.iter(f"{NAMESPACE}obs"):
        for distance, angle in zip(setup.iter(f"{NAMESPACE}s-distance"), setup.iter(f"{NAMESPACE}z-angle")):
            above_axis = float(distance.get("val")) * math.cos(float(angle.get("val")) * math.pi / 200)
            rise = above_axis + float(angle.get("from_dh")) - float(angle.get("to_dh"))
            misses.append(PLACES[angle.get("to")][2] - PLACES[setup.get("from")][2] - rise)
    assert misses == pytest.approx([0] * 12, abs=1e-4)


def pnezd(done):
    return {row[0]: row[1:] for row in csv.reader(io.StringIO(done.result.output_pnezd.text))}


def test_pnezd_marks_provisional_positions_and_is_in_the_jobs_unit(tmp_path):
    (tmp_path / "job").write_text(rw5(simulate(metres=0.3048), 0))
    points = pnezd(run("fieldheights", INPUT=tmp_path / "job", LENGTH_UNIT="feet"))
    assert (points["A"][3], points["P1"][3]) == ("station", "side_shot PROVISIONAL")
    east, north, height = (value / 0.3048 for value in PLACES["P1"])
    assert list(map(float, points["P1"][:3])) == pytest.approx([north, east, height], abs=0.005)


def test_ids_stay_text_in_both_files(tmp_path):
    names = ['<a&"b>', "=1+a,2", "Kö'pfl"]
    line = list(zip(names, (0.0, 1.0, 2.0)))
    (tmp_path / "job").write_text(rec500(line), encoding="utf-8")
    done = run("fieldheights", INPUT=tmp_path / "job")
    root = ElementTree.fromstring(done.result.output_gama.text)
    assert [point.get("id") for point in root.iter(f"{NAMESPACE}point")] == names
    assert heights(read_back(done, tmp_path)) == pytest.approx(dict(line))
    assert pnezd(done)["'=1+a,2"] == ["", "", "1.0000", "benchmark NO_POSITION LOCAL_HEIGHT"]


@pytest.mark.parametrize("form", ["{file}", "{folder}", "{file};{file}"])
def test_no_file_is_saved_over_an_input(form, noisy):
    before = noisy.read_bytes()
    result = run("fieldheights", INPUT=form.format(file=noisy, folder=noisy.parent)).result
    for file in (result.output_gama, result.output_pnezd):
        with pytest.raises(InputError, match="is an input"):
            file.save(noisy)
    assert noisy.read_bytes() == before
