"""Declarations carry their meaning, so their words can change and their results do not."""

import ast
import inspect
import re
import subprocess
import sys
import textwrap
from dataclasses import replace

import numpy as np
import pytest

import cases
from builders import ROOT
from plumbline import computations
from plumbline.computations.framework import literature
from plumbline.computations.framework.functions import function_of
from plumbline.computations.framework.parameters import Choice
from plumbline.computations.registry import CATALOGUE, COMPUTATIONS

FOOT = 0.3048
# A loop that misses by 0.1, in the run's unit of lengths.
MARKS = {"id": ["A", "B", "C"], "height": [100, None, None], "lat": 47.0, "lon": [12, 12.01, 12.02]}
LOOP = {"from_id": ["A", "B", "C"], "to_id": ["B", "C", "A"], "dh": [10, 5, -14.9]}


def arguments(name):
    return {key.lower(): value for key, value in (cases.tables(name) | cases.settings(name)).items()}


def reword(computation, words, monkeypatch):
    """Give every label, help text and option of the computation the same words."""
    for declared in (*computation.settings, *computation.outputs, *computation.values):
        monkeypatch.setitem(vars(declared), "label", words)
    for setting in computation.settings:
        monkeypatch.setattr(setting, "help_text", words)
        if isinstance(setting, Choice):
            monkeypatch.setattr(setting, "words", dict.fromkeys(setting.options, words))
    return function_of(replace(computation, title=words, description=words), CATALOGUE)


@pytest.mark.parametrize("words", ["Reworded", "Reworded [m]"])
def test_a_misclosure_is_in_feet_whatever_its_label(words, monkeypatch):
    orthometric = reword(COMPUTATIONS["orthometric"], words, monkeypatch)
    result = orthometric(MARKS, levelling=LOOP, normal_gravity=True, length_unit="feet")
    assert abs(result.misclosure) == pytest.approx(0.1)


@pytest.mark.parametrize("name", [name for name in cases.ALGORITHMS if COMPUTATIONS[name].values])
def test_rewording_changes_no_result(name, monkeypatch):
    given = arguments(name)
    if COMPUTATIONS[name].subject == "levelling":  # no DEM or angle contradicts the unit there
        given["length_unit"] = "feet"
    before = getattr(computations, name)(**given)
    values = before.values
    after = reword(COMPUTATIONS[name], "Reworded [m]", monkeypatch)(**given)
    assert after.values == values
    assert [finding.code for finding in after.findings] == [finding.code for finding in before.findings]
    for column in before.output.names:
        np.testing.assert_array_equal(after.output[column], before.output[column])


def test_no_value_hides_its_unit_in_its_label():
    labels = [value.label for declared in COMPUTATIONS.values() for value in declared.values]
    assert labels and not [label for label in labels if "[" in label]


def test_an_option_has_the_words_of_its_own_choice():
    goal = Choice("GOAL", "Goal", ("least_error", "circle"), "", words={"circle": "Smallest error circle"})
    shape = Choice("SHAPE", "Shape", ("circle", "square"), "")
    assert [goal.words_for(option) for option in goal.options] == ["Least error", "Smallest error circle"]
    assert shape.words_for("circle") == "Circle"
    with pytest.raises(ValueError, match="cirlce"):
        Choice("GOAL", "Goal", ("circle",), "", words={"cirlce": "Smallest error circle"})


def test_a_report_cites_its_computation_and_the_options_used():
    def cited(formula):
        page = computations.trigheights(**arguments("trigheights") | {"formula": formula})._repr_html_()
        return [source in page for source in (literature.WUNDERLICH, literature.HAIDL, literature.MADER)]

    assert cited("exact") == [True, False, False]
    assert cited("haidl_short") == [True, True, False]


def test_the_manuals_new_algorithm_runs():
    manual = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    source = textwrap.dedent(re.search(r"```python\n(.*?) *```", manual, re.DOTALL)[1])
    module = {
        "__name__": "plumbline.computations.terrain.plate",
        "__package__": "plumbline.computations.terrain",
    }
    exec(source, module)
    plate = function_of(module["COMPUTATION"], CATALOGUE)
    with pytest.warns(computations.PlumblineWarning, match="no height"):
        result = plate({"id": ["A", "B"], "height": [1000, None]}, length_unit="feet")
    assert result.output["plate"][0] == pytest.approx(0.11197 * 1000 * FOOT, rel=1e-3)
    assert result.output["note"][1] == "the station has no height"
    assert result.thickest == pytest.approx(1000)


def test_the_stub_has_every_function_with_its_arguments_and_defaults():
    stub = ast.parse((ROOT / "computations/__init__.pyi").read_text(encoding="utf-8"))
    functions = [node for node in stub.body if isinstance(node, ast.FunctionDef)]
    assert [function.name for function in functions] == list(COMPUTATIONS), "Run scripts/docs."
    for function in functions:
        declared = {}
        exec(f"from __future__ import annotations\n{ast.unparse(function)}", declared)
        written, real = declared[function.name], getattr(computations, function.name)
        assert described(written) == described(real), "Run scripts/docs."
        assert written.__doc__.split()[:5] == real.__doc__.split()[:5]


def described(function):
    arguments = inspect.signature(function).parameters.values()
    return [(argument.name, argument.kind, argument.default) for argument in arguments]


SCRIPT = """
from plumbline.computations import EXAMPLES, Result, heightnetwork

result = heightnetwork(EXAMPLES / "stations.csv", "sights.csv", refraction="mixed", k=0.1, height_field="H")
print(result.output["h_adj"][0], result.output_sights.names, result.dof + 1, result.height_system.upper())
print(result.findings[0].code, result.report.verdict)
any_result: Result = result
print(any_result.output["h_adj"], any_result.m0)
heightnetwork("stations.csv", "sights.csv", refractoin="mixed")  # call-arg
heightnetwork("stations.csv", "sights.csv", k="high")  # arg-type
heightnetwork()  # call-arg
result.output.no_such_method()  # attr-defined
"""


def test_a_type_checker_finds_a_scripts_mistakes_and_no_others(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "plumbline").symlink_to(ROOT)
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    options = [
        "--no-site-packages",
        "--ignore-missing-imports",
        "--follow-imports=silent",
        "--cache-dir=/dev/null",
    ]
    ended = subprocess.run(
        [sys.executable, "-m", "mypy", *options, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    reported = re.findall(r"^script.py:(\d+): error: .*\[([\w-]+)\]$", ended.stdout, re.MULTILINE)
    lines = enumerate(SCRIPT.splitlines(), 1)
    assert reported == [(str(number), line.split("# ")[1]) for number, line in lines if "# " in line], (
        ended.stdout
    )
