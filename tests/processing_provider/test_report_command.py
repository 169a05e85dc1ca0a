"""The command in a report repeats its run."""

import html
import re
import shlex

from qgis.core import QgsVectorLayer

from builders import EXAMPLES
from support import run

BAUERNFEIND = EXAMPLES / "bauernfeind"


def command_in(report):
    text = html.unescape(re.search("<pre>(.*?)</pre>", report, re.S)[1])
    return dict(word.split("=", 1) for word in shlex.split(text.replace("\\\n", ""))[4:])


def test_the_command_names_the_layers_files_and_the_chosen_settings(tmp_path):
    layers = {
        name.upper(): QgsVectorLayer(str(BAUERNFEIND / f"{name}.csv"), name)
        for name in ("stations", "sights")
    }
    first = run(
        "heightnetwork", **layers, FORMULA="helmert", PROJECT="it's $HOME", REPORT=tmp_path / "r.html"
    )
    given = command_in(first.report)
    assert given["PROJECT"] == "it's $HOME" and "First save" not in first.report
    inputs = {name: value for name, value in given.items() if not value.startswith("repeated")}
    assert set(inputs) == {"STATIONS", "SIGHTS", "FORMULA", "PROJECT"}
    assert run("heightnetwork", **inputs).results["PVV"] == first.results["PVV"]

    layers["SIGHTS"].setSubsetString("FID > 1")
    filtered = run("heightnetwork", **layers, REPORT=tmp_path / "r.html").report
    assert (
        command_in(filtered)["SIGHTS"] == "sights.gpkg" and "First save “Sights” as sights.gpkg" in filtered
    )
