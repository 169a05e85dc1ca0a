"""The plan's layers, its labels, and the print layouts of plans and results."""

import numpy as np
import pytest
from level_files import dini
from level_ring import line
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayoutExporter,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLegendStyle,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, QSize
from qgis.PyQt.QtGui import QColor, QImage, QPainter
from small_plans import LINE, PLAIN, TRIANGLE, WALLED, plan_of

from builders import ROOT
from plumbline.plugin.job_files import package_of
from plumbline.plugin.planner.session import NEW_PLAN
from plumbline.plugin.print_layout import make_layout
from plumbline.processing_provider.styles import apply_style
from plumbline.reports.colours import GREEN, SKY
from plumbline.reports.map_styles import PLAIN as PLAIN_STYLE
from support import rows_of, stations


def planned(window, plan, heights=None):
    if heights is not None:
        window.choose_dem(heights)
    planner = window.dock.plan.network
    planner.session.edit(plan)
    planner.session.assess()
    window.settle()
    return planner


def values(layer, *names):
    return [tuple(row[name] for name in names) for row in rows_of(layer)]


def test_the_layers_follow_the_plan_and_are_not_taken_for_data(window):
    planner = planned(window, TRIANGLE, PLAIN)
    points, lines = planner.layers.layers
    assert values(points, "id", "height", "sights") == [("P1", 500, 2), ("P2", None, 2), ("P3", None, 2)]
    assert points.labelsEnabled() and points.readOnly() and lines.featureCount() == 3
    lines.setSubsetString("from_id = 'P2'")
    planned(window, TRIANGLE.without(["P3"]).switched(("P1", "P2"), is_on=False))
    assert lines.subsetString() and lines.setSubsetString("")
    assert values(lines, "from_id", "to_id", "planned", "state") == [("P1", "P2", 0, "off")]
    planner.session.undo()
    window.settle()
    place = list(points.getFeatures())[2].geometry().asPoint()
    assert (place.x(), place.y()) == (TRIANGLE.stations[2].longitude, TRIANGLE.stations[2].latitude)
    window.workspace.data.refresh()
    assert window.workspace.data.layer("STATIONS") is None
    planner.new_button.click()
    window.settle()
    assert points.featureCount() == lines.featureCount() == 0 and not window.said()


def test_the_layers_move_beside_the_project_and_come_back_if_lost(window, tmp_path):
    project = QgsProject.instance()
    project.setPresetHomePath("")
    planner = planned(window, TRIANGLE, PLAIN)
    planner.layers.layers[1].setSubsetString("from_id = 'P2'")
    assert project.write(str(tmp_path / "plan.qgs"))
    assert planner.layers.layers[1].featureCount() == 1  # the user's filter has moved too
    planner.layers.layers[1].setSubsetString("")
    assert project.write()
    assert {package_of(layer) for layer in planner.layers.layers} == {tmp_path / "plan_layers.gpkg"}
    project.clear()
    window.settle()
    assert QgsVectorLayer(f"{tmp_path}/plan_layers.gpkg|layername=planned_sights").featureCount() == 3
    (tmp_path / "plan_layers.gpkg").unlink()
    assert project.read(str(tmp_path / "plan.qgs"))
    window.settle()
    points, lines = planner.layers.layers
    assert points.featureCount() == 3 and lines.renderer().classAttribute() == "state"
    project.removeMapLayer(lines)
    planned(window, LINE)
    assert [layer.featureCount() for layer in planner.layers.layers] == [2, 1]


@pytest.mark.parametrize(("highest", "label"), [(4.1, "mast 4.1 m at P1"), (4, None)])
def test_a_mast_is_named_only_within_the_highest_allowed(window, highest, label):
    """The wall tops the ray by 3.013 m, a quarter of the way along."""
    planner = planned(window, LINE.with_settings(highest_mast=highest), WALLED)
    assert values(planner.layers.layers[1], "state", "label") == [("blocked", label)]


def test_each_station_has_one_label(window):
    source = window.choose("STATIONS", stations((112.5, 512.5), (1112.5, 512.5)))
    apply_style(PLAIN_STYLE, source)
    planner = planned(window, NEW_PLAN, PLAIN)
    planner.layer_button.click()
    window.settle()
    planned(window, planner.session.plan)
    assert not source.labelsEnabled() and planner.session.plan.settings.rules.least_clearance == 1
    planner.new_button.click()
    window.settle()
    assert source.labelsEnabled()


def test_a_station_on_a_lake_draws_a_warning(window):
    window.choose_dem(PLAIN + 10 * np.maximum(np.arange(50) - 20, 0))
    planner = window.dock.plan.network
    planner.pressed(window.click(900, 500))
    window.settle()
    assert not window.said()
    planner.pressed(window.click(200, 500))
    window.settle()
    assert "may stand on a lake" in window.said() and len(planner.session.plan.stations) == 2


def test_a_whole_way_is_shown_and_then_accepted_as_one_step(window):
    plan = plan_of((20, 4), (20, 24), (20, 44)).with_settings(longest=520, highest_mast=4)
    planner = planned(window, plan, PLAIN + 4 * np.isin(np.arange(50), (8, 40)))
    planner.tabs.setCurrentWidget(planner.advice)
    planner.advice.reach_button.click()
    window.settle()
    assert planner.advice.table.rowCount() > 1 and planner.drawing.proposal.standing.is_met
    assert planner.session.plan == plan
    planner.advice.accept_button.click()
    window.settle()
    assert planner.session.current.standing.is_met
    planner.session.undo()
    assert planner.session.plan == plan


def items_of(layout, kind):
    return [item for item in layout.items() if isinstance(item, kind)]


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326", "EPSG:3857"])
def test_a_plans_layout_is_true_to_scale_in_any_project(window, crs):
    project = QgsProject.instance()
    project.setCrs(QgsCoordinateReferenceSystem(crs))
    project.setTitle("[% 1 + 1 %]")
    planner = planned(window, TRIANGLE, PLAIN)
    planner.layout_button.click()
    planner.layout_button.click()
    assert [layout.name() for layout in project.layoutManager().layouts()] == [
        "Network plan",
        "Network plan 2",
    ]
    layout, points = window.layout, planner.layers.layers[0]
    item = layout.itemById("Map")
    assert item.layers() == [*planner.layers.layers, window.workspace.data.layer("DEM")]
    to_map = QgsCoordinateTransform(points.crs(), item.crs(), project)
    places = [to_map.transform(station.geometry().asPoint()) for station in points.getFeatures()]
    assert all(map(item.extent().contains, places)) and item.scale() == pytest.approx(6000)
    on_paper = places[0].distance(places[1]) / item.extent().width() * item.rect().width()
    assert on_paper == pytest.approx(1_000_000 / 6000, rel=1e-3)
    assert "1 + 1" in layout.itemById("Title").currentText()
    assert "1 : 6000" in layout.itemById("Notes").currentText().replace(",", "")
    assert layout.itemById("Legend").model().rootGroup().findLayerIds() == [
        layer.id() for layer in planner.layers.layers
    ]
    assert items_of(layout, QgsLayoutItemScaleBar) and items_of(layout, QgsLayoutItemPicture)


@pytest.mark.filterwarnings("error:Qgs.* is deprecated:DeprecationWarning")
def test_a_layout_gets_its_fonts_without_a_deprecated_call(window):
    layout = make_layout(planned(window, TRIANGLE, PLAIN).layers.layers, "Plan")
    legend = layout.itemById("Legend")
    parts = layout.itemById("Title"), legend.style(QgsLegendStyle.Style.Subgroup)
    fonts = [part.textFormat().toQFont() if hasattr(part, "textFormat") else part.font() for part in parts]
    assert [(font.pointSize(), font.bold()) for font in fonts] == [(16, True), (9, True)]


def test_a_result_without_a_place_on_earth_has_a_layout_without_north(window):
    window.dock.open_files([ROOT / "examples/field/day1.gsi"])
    window.settle()
    window.page.buttons.layout_action.trigger()
    layers = window.page.result.layers.shown.values()
    item = window.layout.itemById("Map")
    assert set(item.layers()) == set(layers) and all(
        item.extent().contains(layer.extent()) for layer in layers
    )
    assert not items_of(window.layout, QgsLayoutItemPicture)
    assert window.layout.itemById("Title").currentText() == "Heights from day1.gsi"


def colours_in(image):
    return {image.pixelColor(x, y).name() for x in range(image.width()) for y in range(image.height())}


def test_a_sketchs_layout_shows_it_without_scale_coordinates_or_north(window, tmp_path):
    (tmp_path / "ring.dat").write_text(dini(line("BM1", "BM2"), line("BM2", "BM1", peg=0.7)))
    window.dock.open_files([tmp_path / "ring.dat"])
    window.settle()
    assert window.page.result.layers.is_sketch
    window.page.buttons.layout_action.trigger()
    layout = window.layout
    item = layout.itemById("Map")
    assert item.layers() and all(item.extent().contains(layer.extent()) for layer in item.layers())
    assert not items_of(layout, (QgsLayoutItemPicture, QgsLayoutItemScaleBar)) and not item.grids().size()
    assert layout.itemById("Notes").currentText().startswith("Sketch, not to scale")
    inside = item.sceneBoundingRect().adjusted(2, 2, -2, -2)
    assert len(colours_in(QgsLayoutExporter(layout).renderRegionToImage(inside, dpi=30))) > 10


def test_the_relief_is_light_without_being_transparent(window):
    """Transparent tiles leave seams in a PDF. Level ground under a sun at 45° has the grey 180."""
    planner = planned(window, TRIANGLE, PLAIN)
    planner.layout_button.click()
    item = window.layout.itemById("Map")
    item.setBackgroundColor(QColor("red"))
    image = QgsLayoutExporter(window.layout).renderRegionToImage(item.sceneBoundingRect(), dpi=30)
    ground = image.pixelColor(image.width() // 2, int(0.85 * image.height()))
    assert ground.red() == ground.blue() == pytest.approx((180 + 255) / 2, abs=4)
    assert "is not planned" in window.layout.itemById("Caption").currentText()


def test_an_even_slope_prints_without_stripes_in_another_crs(window):
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:25832"))
    planner = planned(window, TRIANGLE.changed(["P1"], height=None), PLAIN - 15 * np.arange(50))
    planner.layout_button.click()
    box = window.layout.itemById("Map").sceneBoundingRect()
    patch = QRectF(box.center().x(), box.top() + 0.85 * box.height(), 12, 12)
    greys = colours_in(QgsLayoutExporter(window.layout).renderRegionToImage(patch, dpi=150))
    levels = [QColor(grey).red() for grey in greys]
    assert max(levels) - min(levels) <= 8 and max(levels) < 230


def test_the_layers_need_nothing_of_the_plugin(window, tmp_path):
    """The plugin does not watch this second project, whose folder was moved."""
    (tmp_path / "office").mkdir()
    QgsProject.instance().setPresetHomePath(str(tmp_path / "office"))
    planned(window, TRIANGLE, PLAIN)
    assert QgsProject.instance().write(str(tmp_path / "office/plan.qgs"))
    QgsProject.instance().clear()
    (tmp_path / "office").rename(tmp_path / "field")
    project = QgsProject()
    assert project.read(str(tmp_path / "field/plan.qgs"))
    layers = [project.mapLayersByName(name)[0] for name in ("Planned stations", "Planned sights")]
    for layer in layers:
        assert layer.dataProvider().storageType() == "GPKG" and layer.featureCount() == 3
        assert layer.renderer().type() == "categorizedSymbol" and layer.labeling().type() == "simple"
        assert not layer.labeling().settings().isExpression
        assert all(field.alias() for field in layer.fields() if field.name() != "fid")
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setOutputSize(QSize(200, 100))
    settings.setExtent(layers[0].extent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert {GREEN.lower(), SKY.lower()} <= colours_in(job.renderedImage())  # met, and weak


def test_the_shade_shows_on_black_ground(window):
    window.choose_dem(PLAIN)
    window.dock.tabs.setCurrentWidget(window.dock.plan)
    window.mainWindow().show()
    planner = planned(window, LINE)
    planner.session.select(["P1"])
    window.settle()
    image = QImage(window.canvas.size(), QImage.Format.Format_RGB32)
    image.fill(QColor("black"))
    painter = QPainter(image)
    planner.drawing.paint(painter)
    painter.end()
    assert image.pixelColor(image.width() // 2, image.height() // 2).blue() > 60


def test_a_lone_station_has_a_layout(window):
    planner = planned(window, LINE.without(["P2"]), PLAIN)
    assert 500 < make_layout(planner.layers.layers, "One").itemById("Map").scale() < 2000
