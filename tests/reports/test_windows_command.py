"""The command in a report that is made on Windows. Models of its parsers stand in for Windows elsewhere."""

import html
import platform
import random
import re
import shlex

import pytest

from builders import EXAMPLES
from plumbline.computations import fieldheights
from plumbline.computations.framework.command_line import command_line, program_name

pytestmark = pytest.mark.filterwarnings("ignore::plumbline.computations.PlumblineWarning")


def through_cmd(line):
    """Outside quotation marks, ^ makes the next sign plain text, and any other & | < > ends the command."""
    passed, is_quoted, letters = "", False, iter(line)
    for letter in letters:
        assert letter != "\n" and (is_quoted or letter not in "&|<>()"), line
        is_quoted ^= letter == '"'
        if letter == "^" and not is_quoted:
            letter = next(letters)
            letter = next(letters) if letter == "\n" else letter
        passed += letter
    return passed


def arguments_of(line):
    """Split as programs do. They disagree on two quotation marks within a quotation, so none may stand."""
    words, is_quoted = [""], False
    for backslashes, marks, other in re.findall(r'(\\*)("+)|(.)', line):
        if marks:
            words[-1] += "\\" * (len(backslashes) // 2) + '"' * (len(backslashes) % 2)
            assert len(marks) - len(backslashes) % 2 <= 1, line
            is_quoted ^= len(marks) > len(backslashes) % 2
        elif other == " " and not is_quoted:
            words.append("")
        else:
            words[-1] += other
    return [word for word in words if word]


def received(command):
    """The batch file hands its arguments on with %*, so cmd reads them twice."""
    assert "%" not in command.replace("^%", "")
    return arguments_of(through_cmd(through_cmd(command)))


def test_every_argument_reaches_the_program_whole():
    seeded = random.Random(1)
    for _ in range(2000):
        words = [
            "A=" + "".join(seeded.choices("ab ;,=\"\\%&|<>^()'东", k=seeded.randrange(9))) for _ in "123"
        ]
        assert received(command_line("run", words, is_windows=True)) == ["run", *words]


def test_a_long_argument_is_folded_and_arrives_whole():
    seeded = random.Random(2)
    for _ in range(300):
        words = ["A=" + "".join(seeded.choices("ab ;,=\"\\%&|<>^()'东", k=250)) for _ in "12"]
        assert received(command_line("run", words, is_windows=True)) == ["run", *words]
        assert shlex.split(command_line("run", words, is_windows=False).replace("\\\n", "")) == [
            "run",
            *words,
        ]
    for is_windows in (True, False):
        lines = command_line("run", ["KNOWN=" + "BM 1=100;" * 50], is_windows).splitlines()
        assert max(map(len, lines)) < 110


def test_a_path_is_simply_in_quotation_marks():
    word = r"STATIONS=C:\my jobs\a.gpkg|layername=marks"
    assert command_line("run", [word], is_windows=True) == f'run ^\n  "{word}"'


@pytest.mark.parametrize(
    ("prefix", "on_path", "name"),
    [
        ("C:/PROGRA~1/QGIS34~1.6/apps/qgis-ltr", "qgis_process-qgis.bat", "qgis_process-qgis-ltr.bat"),
        (r"C:\OSGeo4W\apps\qgis", "other.bat", "qgis_process-qgis.bat"),
        ("", "qgis_process-qgis.bat", "qgis_process-qgis.bat"),
        ("", "other.bat", "qgis_process-qgis-ltr.bat"),
    ],
)
def test_the_program_has_the_name_of_the_installation(monkeypatch, tmp_path, prefix, on_path, name):
    (tmp_path / on_path).touch()
    monkeypatch.setenv("QGIS_PREFIX_PATH", prefix)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert program_name(is_windows=True) == name


def test_a_report_that_is_made_on_windows(monkeypatch):
    result = fieldheights(EXAMPLES / "field/day1.gsi", leave_out="P2>P4\nP1>P2", project='The "A & B" dam')
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    program, *words = received(html.unescape(re.search("<pre>(.*?)</pre>", result.report.html(), re.S)[1]))
    assert re.fullmatch(r"qgis_process-qgis(-ltr)?\.bat", program)
    assert {"LEAVE_OUT=P2>P4;P1>P2", 'PROJECT=The "A & B" dam'} <= set(words)
