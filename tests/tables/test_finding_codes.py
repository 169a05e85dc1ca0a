"""Scripts tell findings apart by their codes, so each has one."""

import ast
import re

import pytest

from builders import ROOT
from plumbline import computations

MAKERS = {
    "warn",
    "info",
    "error",
    "refuse",
    "without",
    "Remark",
    "Refusal",
    "Refusal.of",
    "NoRows",
    "NoRows.of",
}
MARKS = {"id": ["A", "B"], "height": [100.0, None]}
pytestmark = pytest.mark.filterwarnings("ignore::plumbline.computations.PlumblineWarning")


def calls_that_make_findings():
    for path in (*(ROOT / "tables").rglob("*.py"), *(ROOT / "reports").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call):
                name = ast.unparse(node.func)
                if {name, name.rpartition(".")[2]} & MAKERS:
                    yield f"{path.name}:{node.lineno}", node


def test_every_finding_of_the_tables_and_reports_is_given_a_code():
    calls = dict(calls_that_make_findings())
    assert len(calls) > 80
    for place, call in calls.items():
        codes = [ast.unparse(keyword.value) for keyword in call.keywords if keyword.arg == "code"]
        assert codes and re.fullmatch(r"code|'[a-z]+(_[a-z]+)*'", codes[0]), place


def test_codes_reach_the_result(tmp_path):
    path = tmp_path / "sections.csv"
    path.write_text("from_id,to_id,dh,use\nA,b,1.0,1\nA,B,,1\nA,B,1.2,0\nTotal,,2.2,\n")
    codes = {finding.code for finding in computations.levellingnetwork(MARKS, path).findings}
    assert codes >= {"total_left_out", "ids_matched_loosely", "height_difference_empty", "switched_off"}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("", "no_rows"),
        ("from_id,to_id,dh\n", "no_rows"),
        ("from_id,to_id\nA,B\n", "column_missing"),
        ("from_id,to_id,dh\nA,B,much\n", "value_unreadable"),
        ("from_id,to_id,dh\nA,A,1\n", "same_station_at_both_ends"),
    ],
)
def test_codes_reach_the_refusal(tmp_path, text, code):
    path = tmp_path / "sections.csv"
    path.write_text(text)
    with pytest.raises(computations.InputError) as caught:
        computations.levellingnetwork(MARKS, path)
    assert caught.value.finding.code == code
