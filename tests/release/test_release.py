"""Whatever was written against a release keeps working. record.py took these facts from the releases.

Later work may add to them, but change none. For the runs that f4dbd10 has too, the record of 6d0ffbf
holds only what that release added or corrected.
"""

import hashlib
import json

import pytest
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm

import observing
from added_runs import SECOND, added_model_runs, added_runs
from released_runs import PAPERS, PINNED, released_model_runs, released_runs


def record(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


INTERFACES = {release: record(release, "interface") for release in (PINNED, SECOND)}
MODELS = {release: record(release, "models") for release in (PINNED, SECOND)}
RESULTS, SECOND_RESULTS = record(PINNED, "results"), record(SECOND, "results")
ATTRIBUTES = record(SECOND, "attributes")
# Figures that f4dbd10 had wrong, by run. The tests in tests/computations hold their right values.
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
# Likewise for 6d0ffbf.
SECOND_CORRECTED = {
    # A circle has no major axis.
    **{title: ("major_az", "ELLIPSES.places") for title in SECOND_RESULTS if "GOAL=circle" in title},
    # The scatter of few control points was taken as known, so twice the error held too seldom.
    **{title: ("sd_h",) for title in SECOND_RESULTS if title.startswith("convertheights")},
}
DIGESTS = {
    PINNED: "ae09d32fe056585faf3175759dba47e9e5a095163ea2a73cec522bc556a69154",
    SECOND: "29fc90b2d0ff866b9f696c191aa52366814ced74991e27713e6c903e730cdcca",
    PAPERS: "ebb1d76d19e2fefad4eb13ee639d848aa4cea8b6df93d1d9636e0a857fb670a9",
}


def each_of(records):
    """Return a test's parameters: each release with each key of its record."""
    return [
        pytest.param(release, key, id=f"{release.name}-{key}")
        for release in records
        for key in records[release]
    ]


@pytest.mark.parametrize("folder", DIGESTS, ids=lambda folder: folder.name)
def test_the_record_is_that_of_the_release(folder):
    files = sorted(path for path in folder.rglob("*") if path.is_file() and path.name != "README.md")
    assert hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest() == DIGESTS[folder]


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


@pytest.mark.parametrize(("release", "algorithm_id"), each_of(INTERFACES))
def test_parameters_choices_defaults_and_outputs(release, algorithm_id):
    released = INTERFACES[release][algorithm_id]
    now = observing.interface(QgsApplication.processingRegistry().algorithmById(algorithm_id))
    assert now["outputs"].items() >= released["outputs"].items()
    for name, parameter in released["parameters"].items():
        check_parameter(now["parameters"][name], parameter)
    for name in now["parameters"].keys() - released["parameters"].keys():
        assert now["parameters"][name]["optional"] or now["parameters"][name]["default"] is not None, name
        assert now["parameters"][name]["optional"] or release is PINNED, name  # as the Model Designer needs


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("release")
    return added_runs(scratch) | released_runs(scratch)


@pytest.mark.parametrize(
    ("release", "titles"), [(PINNED, RESULTS), (SECOND, SECOND_RESULTS)], ids=["f4dbd10", "6d0ffbf"]
)
def test_every_algorithm_has_a_pinned_run(release, titles):
    pinned = {f"plumbline:{title.split()[0]}" for title in titles}
    models = {name for name in INTERFACES[release] if " " in name}
    assert set(INTERFACES[release]) - models - pinned == {"plumbline:writeback"}
    assert len(models) == len(MODELS[release])


def test_every_function_has_its_results_attributes_pinned():
    assert {title.split()[0] for title in ATTRIBUTES} == {title.split()[0] for title in SECOND_RESULTS}


# What differs between processors where it is more than usual. The terrain is held and summed in single
# precision: without AVX2 its pulls differ by up to 8e-6 mGal, and its mean heights by 7e-6 m. The
# equivalent height of a ray differs by 5e-7 m.
ROUNDING_NOISE = dict.fromkeys(("tc", "tc_half", "tc_foot", "tc_mean", "rel_height"), 3e-5) | {
    "equiv_h": 1e-5
}


def close_to(released, within=1e-6):
    """Far below anything measurable, yet above what differs between builds of PROJ and LAPACK."""
    return pytest.approx(released, rel=1e-9, abs=within)


def check_field(name, now, released):
    assert now["filled"] == released["filled"], name
    within = ROUNDING_NOISE.get(name, 1e-6)
    if name != "note":  # its wording may improve
        assert now["sample"] == close_to(released["sample"], within), name
    if "sum" in released:
        assert now["sum"] == pytest.approx(released["sum"], rel=1e-9, abs=within * now["filled"]), name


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


@pytest.mark.parametrize("title", SECOND_RESULTS)
def test_results_and_field_names(runs, title):
    now = observing.results(title, runs[title])
    check_results(now, without(SECOND_RESULTS[title], SECOND_CORRECTED.get(title, ())))
    if title in RESULTS:
        check_results(now, without(RESULTS[title], CORRECTED.get(title, ())))


def test_the_names_and_signatures_of_geodesy():
    """A function may gain parameters with defaults, at its end."""
    for path, released in record(PINNED, "python").items():
        member = observing.resolve(path)
        if released is not None:
            now = observing.signature(member)
            assert now[: len(released)] == released, path
            assert all(len(parameter) == 2 for parameter in now[len(released) :]), path


def check_calls(path, now, released):
    """Every call that worked still does the same. Whatever is new has a default."""
    parameters = {*now["positional"], *now["keywords"]}
    known = {*released["positional"], *released["keywords"]}
    assert now["positional"][: len(released["positional"])] == released["positional"], path
    assert parameters >= known, path
    defaults = {name: now["defaults"].get(name, "required") for name in released["defaults"]}
    assert defaults == pytest.approx(released["defaults"], rel=1e-12, abs=0, nan_ok=True), path
    assert parameters - known <= now["defaults"].keys(), path


def test_the_functions_and_classes_of_the_manual():
    for path, released in record(SECOND, "python").items():
        member = observing.resolve(path)
        if released and "value" in released:
            assert member.value == released["value"], path
        elif released:
            check_calls(path, observing.call_forms(member), released)


@pytest.mark.parametrize("title", ATTRIBUTES)
def test_a_functions_result(runs, title):
    result = observing.call(title, runs[title])
    now = observing.attributes(result)
    for name, kind in ATTRIBUTES[title].items():
        assert name in now and kind in (None, now[name]), name
    values = without(SECOND_RESULTS[title], SECOND_CORRECTED.get(title, ()))["values"]
    if title in RESULTS:
        values |= without(RESULTS[title], CORRECTED.get(title, ()))["values"]
    assert {name: getattr(result, name.lower()) for name in values} == close_to(values)


def test_what_a_result_holds(runs, tmp_path):
    """As docs/python.md of 6d0ffbf describes it, with the classes at their paths in that release."""
    from plumbline.tables.findings import Finding, Severity
    from plumbline.tables.table import Table

    with pytest.warns(observing.resolve("plumbline.computations:PlumblineWarning")) as issued:
        result = observing.call("levellingsections", runs["levellingsections ring"])
    table = result.output
    assert isinstance(table, Table) and len(table) == 3 and list(table) == table.names == list(dict(table))
    assert all(isinstance(finding, Finding) for finding in result.findings)
    warnings = [str(finding) for finding in result.findings if finding.severity is Severity.WARNING]
    assert warnings == [str(warning.message) for warning in issued] and Severity.WARNING == "warning"
    stations = result.accounts[0]
    assert stations.roles and "gravity" in stations.unused and isinstance(stations.assumed, list)
    result.report.save(tmp_path / "report.html")
    assert (
        "BM5" in (tmp_path / "report.html").read_text(encoding="utf-8")
        and "BM5" in result.report._repr_html_()
    )
    assert issubclass(observing.resolve("plumbline.computations:InputError"), ValueError)


@pytest.mark.parametrize("name", MODELS[SECOND])
def test_the_designer_takes_a_released_model_as_valid(name):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(SECOND / "models" / f"{name}.model3")) and model.validate() == (True, [])


@pytest.mark.parametrize(("release", "name"), each_of(MODELS))
def test_the_released_model_files(tmp_path, release, name):
    given = {PINNED: released_model_runs, SECOND: added_model_runs}[release](tmp_path)[name]
    check_results(
        observing.model_results(release / "models" / f"{name}.model3", given), MODELS[release][name]
    )
