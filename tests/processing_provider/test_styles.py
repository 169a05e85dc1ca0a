"""The symbols and legends that the declared styles give to layers."""

import re

from qgis.core import QgsRenderContext

from plumbline.computations.registry import COMPUTATIONS
from plumbline.processing_provider.styles import apply_style
from support import stations

OUTPUTS = [output for computation in COMPUTATIONS.values() for output in computation.outputs]


def test_a_style_asks_only_for_columns_that_its_output_has():
    for output in OUTPUTS:
        asked = set(re.findall(r'"(\w+)" (?:[=<>]|IS)', repr(output.style)))
        assert asked <= {column.name for column in output.columns}, output.label


def legend_of_each(errors):
    """Return the legend's entries under which heights with these errors are drawn."""
    layer = stations(*[(east, 0) for east in range(len(errors))], sd_h=errors)
    apply_style(COMPUTATIONS["levellingnetwork"].outputs[0].style, layer)
    renderer, context = layer.renderer(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    labels = []
    for point in layer.getFeatures():
        context.expressionContext().setFeature(point)
        labels.append(
            [rule.label() for rule in renderer.rootRule().children() if rule.isFilterOK(point, context)]
        )
    renderer.stopRender(context)
    return labels


def test_known_points_have_their_own_symbol_and_the_others_round_classes():
    assert legend_of_each([0.0, 0.0012, 0.0047, None]) == [
        ["known point"],
        ["Error 1 – 2 mm"],
        ["Error 4 – 5 mm"],
        ["no value"],
    ]


def test_a_point_without_a_value_is_drawn_although_it_comes_after_the_sample(monkeypatch):
    monkeypatch.setattr("plumbline.processing_provider.styles._SAMPLED_FEATURES", 2)
    assert legend_of_each([0.0012, 0.0047, None])[-1] == ["no value"]


def test_errors_that_are_alike_have_one_colour():
    assert legend_of_each([0.00342, 0.00361]) == [["Error 3 – 4 mm"]] * 2
