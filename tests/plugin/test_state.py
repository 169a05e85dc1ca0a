"""What the panel stores with a project."""

import json

import pytest
from qgis.core import QgsApplication

from plumbline.computations.registry import COMPUTATIONS
from plumbline.plugin.state import PanelState


@pytest.mark.parametrize(
    ("algorithm", "method", "options"),
    [
        ("heightnetwork", "per_set", {"REFRACTION": "per_set", "SD_FLOOR": 0}),
        ("levellingnetwork", "niethammer", {"METHOD": "niethammer"}),
        ("verticaltriangle", "known_height", {"HYPOTHESIS": "known_height"}),
        ("trigheights", None, {}),
    ],
)
def test_version_1_keeps_its_method(algorithm, method, options):
    controls = {"compute.ALGORITHM": algorithm, "compute.METHOD": method}
    state, again = PanelState(), PanelState()
    state.load(json.dumps({"version": 1, "layers": {"DEM": "x"}, "fields": {}, "controls": controls}))
    again.load(state.text())
    assert (
        again.options_of(algorithm).items() >= options.items()
        and again.layers == {"DEM": "x"}
        and again == state
    )


@pytest.mark.parametrize("text", ["{damaged", "[1]", '{"options": {"a": 1}}', '{"jobs": [{}]}'])
def test_damaged_settings_leave_nothing_behind(text):
    state = PanelState(layers={"DEM": "x"})
    with pytest.raises(ValueError, match="cannot be read"):
        state.load(text)
    assert state == PanelState()


def test_a_dialog_has_its_parameters_by_subject_and_the_columns_last():
    registry = QgsApplication.processingRegistry()
    names = [each.name() for each in registry.algorithmById("plumbline:heightnetwork").parameterDefinitions()]
    places = [
        names.index(each) for each in ("REFRACTION", "K", "SD_ZENITH", "DATUM", "BAND", "CRS", "ID_FIELD")
    ]
    assert places == sorted(places)
    assert {"DENSITY", "RADIUS"} <= {
        each.name for each in COMPUTATIONS["terraincorrection"].settings if each.main
    }
