"""Whatever was written against release f4dbd10 keeps working. record.py took these facts from that release.

Later work may add to them, but change none.
"""

import hashlib
import json

import pytest
from qgis.core import QgsApplication

import observing
from released_runs import PINNED, released_model_runs, released_runs

INTERFACE, PYTHON, RESULTS, MODELS = (
    json.loads((PINNED / f"{name}.json").read_text(encoding="utf-8"))
    for name in ("interface", "python", "results", "models")
)
# Figures that the release had wrong, by run. The tests in tests/computations hold their right values.
CORRECTED = {
    # Priors counted as observations that fit, so m0 and every error scaled by it were too small.
    "heightnetwork hradilek": ("DOF", "M0", "PVV", "sd_h", "sd_k"),
    "preanalysis target": ("DOF",),
    # More sets averaged away the error of the heights above the marks.
    "reduceobservations zeniths": ("OUTPUT_MEANS.sd_zenith",),
    # It was the error before the variance components had rescaled it.
    "heightnetwork survey ESTIMATE_VARIANCES=True": ("sd_obs",),
    # Repeats averaged away the error of k, which a line keeps.
    **{title: ("sd_mean", "sd_target") for title in RESULTS if title.startswith("trigheights survey")},
    # The same, and ellipsoidal differences were added to levelled heights.
    **{
        title: ("sd_mean", "h_target", "sd_target")
        for title in RESULTS
        if title.startswith("trigheights hohe_wand")
    },
    # They were less than half of what the models miss at the Hohe Wand.
    **{title: ("sd_k", "sd_delta") for title in RESULTS if title.startswith("refractionmodel")},
    # A circle has no major axis, so its bearing and the turn of its polygon were rounding noise.
    **{title: ("major_az", "ELLIPSES.places") for title in RESULTS if "GOAL=circle" in title},
}


def test_the_record_is_that_of_the_release():
    files = sorted(each for each in PINNED.rglob("*") if each.is_file())
    digest = hashlib.sha256(b"".join(each.read_bytes() for each in files)).hexdigest()
    assert digest == "ae09d32fe056585faf3175759dba47e9e5a095163ea2a73cec522bc556a69154"


def check_parameter(now, released):
    """A parameter may gain choices and range, and may become optional."""
    assert now["type"] == released["type"]
    assert now["default"] == released["default"]
    assert now["optional"] or not released["optional"]
    assert now.get("createByDefault") == released.get("createByDefault")
    assert now.get("parentLayerParameterName") == released.get("parentLayerParameterName")
    if "options" in released:
        assert now["options"][: len(released["options"])] == released["options"]
    if "minimum" in released:
        assert now["minimum"] <= released["minimum"] and now["maximum"] >= released["maximum"]


@pytest.mark.parametrize("algorithm_id", INTERFACE)
def test_parameters_choices_defaults_and_outputs(algorithm_id):
    released = INTERFACE[algorithm_id]
    now = observing.interface(QgsApplication.processingRegistry().algorithmById(algorithm_id))
    assert now["outputs"].items() >= released["outputs"].items()
    for name, parameter in released["parameters"].items():
        check_parameter(now["parameters"][name], parameter)
    for name in now["parameters"].keys() - released["parameters"].keys():
        assert now["parameters"][name]["optional"] or now["parameters"][name]["default"] is not None, name


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return released_runs(tmp_path_factory.mktemp("release"))


def test_every_algorithm_has_a_pinned_run():
    pinned = {f"plumbline:{title.split()[0]}" for title in RESULTS}
    models = {each for each in INTERFACE if " " in each}
    assert set(INTERFACE) - models - pinned == {"plumbline:writeback"} and len(models) == 3


# The terrain's pulls are summed in single precision. With the numpy of Debian 13 or unstable, the release
# itself differs from its own record by up to 1.5e-6 mGal.
IN_SINGLE_PRECISION = ("tc", "tc_half", "tc_foot", "tc_mean")


def close_to(released, within=1e-6):
    """Far below anything measurable, yet above what differs between builds of PROJ and LAPACK."""
    return pytest.approx(released, rel=1e-9, abs=within)


def check_field(name, now, released):
    assert now["filled"] == released["filled"], name
    if name != "note":  # its wording may improve
        within = 3e-6 if name in IN_SINGLE_PRECISION else 1e-6
        assert now["sample"] == close_to(released["sample"], within), name
    if "sum" in released:
        assert now["sum"] == pytest.approx(released["sum"], rel=1e-9, abs=1e-6 * now["filled"]), name


def check_results(now, released):
    assert {name: now["values"][name] for name in released["values"]} == close_to(released["values"])
    for output, layer in released["layers"].items():
        found = now["layers"][output]
        for fact in ("rows", "geometry", "crs"):
            assert found[fact] == layer[fact], (output, fact)
        for place, expected in zip(found["places"], layer["places"]):
            assert place == close_to(expected), output
        for name, field in layer["fields"].items():
            check_field(name, found["fields"][name], field)


def without(released, names):
    """A field's name may be led by that of its output. "OUTPUT.places" stands for its geometry."""

    def fields(output, layer):
        return {
            name: each for name, each in layer["fields"].items() if not {name, f"{output}.{name}"} & {*names}
        }

    values = {name: value for name, value in released["values"].items() if name not in names}
    layers = {
        output: layer | {"fields": fields(output, layer)} for output, layer in released["layers"].items()
    }
    for output, layer in layers.items():
        if f"{output}.places" in names:
            layer["places"] = []
    return {"values": values, "layers": layers}


@pytest.mark.parametrize("title", RESULTS)
def test_results_and_field_names(runs, title):
    check_results(observing.results(title, runs[title]), without(RESULTS[title], CORRECTED.get(title, ())))


def test_the_names_and_signatures_of_geodesy():
    """A function may gain parameters with defaults, at its end."""
    for path, released in PYTHON.items():
        member = observing.resolve(path)
        if released is not None:
            now = observing.signature(member)
            assert now[: len(released)] == released, path
            assert all(len(parameter) == 2 for parameter in now[len(released) :]), path


@pytest.mark.parametrize("name", MODELS)
def test_the_released_model_files(tmp_path, name):
    given = released_model_runs(tmp_path)[name]
    check_results(observing.model_results(PINNED / "models" / f"{name}.model3", given), MODELS[name])
