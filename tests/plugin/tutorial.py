"""docs/tutorial.md step by step, and its pictures. It runs inside QGIS; test_desktop.py starts it."""

from pathlib import Path

import planner_scenarios as planning
from desktop import (
    FOLDER,
    KEEPS_PICTURES,
    at_station,
    canvas,
    click,
    dock,
    iface,
    modal,
    move,
    on_map,
    open_tab,
    pick,
    project,
    resize_window,
    screenshot,
    settled,
    until,
    xdotool,
)
from jobs import (
    ROOT,
    TRUE_HEIGHTS,
    click_mark,
    give_height,
    heights,
    mend,
    open_by_the_button,
    result_layers,
    sentence,
    type_into,
    verdict,
)
from qgis.core import QgsLayoutExporter, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDockWidget, QLineEdit, QSplitter, QToolBar
from scenarios import load_example, open_the_panel

WINDOW = 1000, 600  # pixels; a picture of this size can still be read at half its width
SUNK_MARK = "K-63-09338"


def layer_panel():
    return iface.mainWindow().findChild(QDockWidget, "Layers")


def start_a_new_project():
    """Open the panel in a small window, without the bars and panels that would crowd the pictures."""
    yield from open_the_panel()
    window = iface.mainWindow()
    toolbars = [
        bar for bar in window.findChildren(QToolBar) if bar.parent() in (window, layer_panel().widget())
    ]
    for part in (*toolbars, window.menuBar(), window.statusBar(), layer_panel()):
        part.hide()
    window.setCorner(Qt.Corner.BottomLeftCorner, Qt.DockWidgetArea.BottomDockWidgetArea)
    yield from resize_window(*WINDOW)


def add_example(path):
    project.addMapLayer(QgsVectorLayer(str(ROOT / "examples" / path), Path(path).stem))
    yield from settled()


def open_inner_tab(tabs, place):
    yield from click(tabs.tabBar(), tabs.tabBar().tabRect(place).center())


def fit_the_results(columns, rows):
    """Size the table under the map to so many whole columns and rows, and fit the result into the map."""
    result = dock().compute.result
    splitter, shown = result.findChild(QSplitter), result.view.viewport()
    wider = sum(map(result.view.columnWidth, range(columns))) - shown.width()
    taller = rows * result.view.rowHeight(0) - shown.height()
    table_width, chart_width = splitter.sizes()
    splitter.setSizes([table_width + wider, chart_width - wider])
    iface.mainWindow().resizeDocks(
        [dock().results], [dock().results.height() + taller], Qt.Orientation.Vertical
    )
    yield from settled()
    result.layers.bring_into_view(is_new=True)


def look_at(west, south, east, north):
    canvas.setExtent(QgsRectangle(west, south, east, north))
    canvas.refresh()
    yield from settled()


def put_the_legend_under_the_panel():
    """Fill the room that a comparison leaves free in the panel with the legend of the map."""
    window = iface.mainWindow()
    yield from resize_window(WINDOW[0], WINDOW[1] + 60)
    window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, layer_panel(), Qt.Orientation.Vertical)
    layer_panel().show()
    yield from settled()
    window.resizeDocks([dock(), layer_panel()], [405, 249], Qt.Orientation.Vertical)
    yield from settled()


def picture(name):
    """Take a picture of the window, without messages and with the mouse outside it."""
    iface.messageBar().clearWidgets()
    yield from xdotool("mousemove", WINDOW[0] + 50, 0)
    yield from screenshot(name)


def a_blunder_is_named_and_left_out():
    result = dock().compute.result
    yield from open_by_the_button(ROOT / "examples/field/day1.gsi")
    yield from give_height("P1", "250")
    assert verdict().startswith("Not to be trusted yet")
    assert sentence() == "The height difference P2 → P4 is 29 mm too small."
    assert "lines 15, 16" in dock().compute.verdict_box.details.text()
    yield from open_inner_tab(result.tabs, 0)
    yield from fit_the_results(columns=5, rows=5)
    yield from picture("heights")

    yield from mend("Leave it out")
    assert verdict().startswith("Sound") and "worst error 1.5 mm" in verdict()
    yield from pick(result.output, "OUTPUT")
    assert [result.table.text(4, column) for column in range(3)] == ["P5", "258.2999", "1.38"]
    assert all(abs(heights()[name] - height) < 0.001 for name, height in TRUE_HEIGHTS.items())


def the_report_and_the_project_are_saved():
    buttons, report = dock().compute.buttons, FOLDER / "day1.pdf"
    for earlier in FOLDER.glob("day1*"):
        earlier.unlink()
    yield from click(buttons.more_button)
    yield from click(buttons.menu, buttons.menu.actionGeometry(buttons.pdf_action).center())
    dialog = yield from modal()
    yield from type_into(dialog.findChild(QLineEdit, "fileNameEdit"), report)
    yield from until(report.exists)
    assert report.read_bytes().startswith(b"%PDF")

    project.setFileName(str(FOLDER / "tutorial.qgz"))
    iface.actionSaveProject().trigger()
    yield from settled()
    assert result_layers()["Heights"].source().startswith(str(FOLDER / "day1.gpkg"))
    yield from click(buttons.write_button)
    (copy,) = project.mapLayersByName("Heights (copy)")
    assert copy.featureCount() == 5 and not copy.readOnly()


def a_blocked_sight_is_opened_among_the_sectors():
    profile, sectors = dock().profile, dock().sectors
    yield from load_example()
    yield from click(*at_station("S8"))
    yield from click(*at_station("S12"))
    assert "Blocked by 5.67 m, 1313 m from" in profile.status.text()
    assert profile.status.text().endswith("Raise the instrument by 8.1 m.")
    for height, outcome in (("9.6", "Clear by"), ("1.5", "Blocked by")):
        yield from planning.type_into(profile.controls["INST_H"], height)
        assert outcome in profile.status.text()

    yield from open_tab(sectors)
    yield from click(*at_station("S8"))
    assert sectors.status.text() == "S8: 7.83 mGal by sectors, 7.57 mGal rigorously."
    assert [sectors.table.item(0, column).text() for column in (1, 2)] == ["0 – 500", "1.725"]
    yield from click(sectors.keep_button)
    yield from open_tab(profile)
    assert project.mapLayersByName("Sectors: S8")[0] in canvas.layers()
    yield from look_at(738_700, 4_046_400, 748_300, 4_055_000)
    yield from picture("profile")


def a_plan_reaches_its_target():
    yield from load_example()
    planner = planning.planner()
    yield from open_tab(dock().plan)
    yield from click(planner.layer_button)
    yield from planning.done()
    at_first = planner.status.text()
    assert "Stations 14" in at_first and "28.4\N{NO-BREAK SPACE}mm at S10. Above the target: 2." in at_first
    assert planner.settings_tab.controls["TARGET_MM"].value() == 20

    yield from move(*planning.at_station("S10"))
    yield from xdotool("mousedown", 1)
    yield from move(*on_map(-84.22, 36.57))
    yield from xdotool("mouseup", 1)
    yield from planning.done()
    assert planner.status.text() != at_first
    yield from click(planner.undo_button)
    yield from planning.done()
    assert planner.status.text() == at_first
    sight = "S10", "S5"
    yield from click(*planning.on_sight(planning.found().line(sight)))
    yield from planning.done()
    assert planner.session.sight == sight and planner.selection.sight.chart.image is not None
    yield from planning.key("Escape")

    yield from open_inner_tab(planner.tabs, planner.tabs.indexOf(planner.advice))
    yield from click(planner.advice.reach_button)
    yield from planning.done()
    yield from look_at(738_900, 4_048_500, 753_900, 4_058_900)
    yield from picture("planner")
    yield from click(planner.advice.accept_button)
    yield from planning.done()
    assert planning.plan().names[14:] == ["P1"]
    assert planner.status.text().endswith("18.9\N{NO-BREAK SPACE}mm at S10. Target met.")


def the_plan_is_printed():
    planner, sheet = planning.planner(), FOLDER / "sheet.pdf"
    yield from click(planner.layout_button)
    (designer,) = iface.openLayoutDesigners()
    assert all(designer.layout().itemById(name) for name in ("Title", "Map", "Legend", "Scale", "North"))
    if KEEPS_PICTURES:
        QgsLayoutExporter(designer.layout()).renderPageToImage(0, dpi=90).save(str(FOLDER / "plan.png"))
    designer.close()
    sheet.unlink(missing_ok=True)
    yield from planning.choose_file(planner.sheet_button, sheet)
    assert sheet.read_bytes().count(b"/Type /Page ") > len(planning.plan().names)


def the_examples_readings_are_adjusted():
    page = dock().compute
    yield from open_tab(page)
    yield from click(page.run_button)
    errors, found, true = heights("sd_h"), heights(), heights("h_true")
    assert all(abs(found[name] - true[name]) <= 2.5 * errors[name] + 1e-9 for name in found)
    assert any("deflection" in finding.code for finding in page.result.findings.serious)
    yield from pick(page.method, "per_set")
    yield from click(page.run_button)
    assert max(heights("sd_h").values()) < 0.7 * max(errors.values())
    assert any(
        "“Options… > Refraction” to “Mixed" in str(finding) for finding in page.result.findings.serious
    )


def a_mark_has_sunk():
    page, result = dock().compute, dock().compute.result
    yield from add_example("aarhus/levelling.csv")
    yield from add_example("aarhus/marks.csv")
    yield from open_tab(page)
    yield from pick(page.computation, "compareepochs")
    yield from type_into(page.options.editors["REFERENCE"].widget, "K-63-09141")
    yield from click(page.run_button)
    assert not any(moved == 1 for moved in heights("moved").values())
    assert "better_than_given_errors" in [finding.code for finding in result.findings.findings]

    yield from click(page.options_button)
    dialog = yield from modal()
    titles = [dialog.tabs.tabText(place) for place in range(dialog.tabs.count())]
    yield from open_inner_tab(dialog.tabs, titles.index("Errors and weights"))
    yield from type_into(dialog.editors["SD_LEVELLING"].widget, "0.0006")  # Enter closes the dialog
    iface.mainWindow().activateWindow()
    yield from click(page.run_button)
    assert verdict().startswith("Read the findings")
    assert "nothing connects 'K-63-09145', 'K-63-19113', 'K-63-05436' to a reference in '2019'" in sentence()
    yield from click(page.verdict_box.next_button)
    assert sentence().endswith(f"1 of 10 marks moved: '{SUNK_MARK}' -1.7 mm.")
    first, second = ([result.table.index(row, column).data() for column in range(4)] for row in (0, 1))
    assert first == [SUNK_MARK, "-1.71", "0.42", "yes"] and second == ["K-63-09944", "-3.15", "1.04", "no"]
    yield from open_inner_tab(result.tabs, 0)
    yield from put_the_legend_under_the_panel()
    yield from fit_the_results(columns=5, rows=7)
    assert project.crs().authid() == "EPSG:32632"
    yield from look_at(574_200, 6_223_950, 575_750, 6_226_750)
    yield from picture("movement")
    yield from click_mark("K-63-09451")
    iface.actionPan().trigger()


def orthometric_heights_are_computed():
    page, result = dock().compute, dock().compute.result
    yield from add_example("tauern/benchmarks.csv")
    yield from open_tab(page)
    yield from pick(page.computation, "orthometric")
    yield from click(page.run_button)
    assert round(result.shown.table.data["orth_corr"].max(), 2) == 0.34
    assert len(result.findings.serious) == 1 and "from 211 to 232" in sentence()
    yield from open_inner_tab(result.tabs, 0)
    result.charts.setCurrentIndex(1)
    result.charts.activated.emit(1)
    yield from fit_the_results(columns=4, rows=6)
    yield from picture("orthometric")
