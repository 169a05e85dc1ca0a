"""A job is compared with an earlier survey in the panel, and the map and the chart show what has moved."""

import level_files
import numpy as np
import pytest
from monitoring import Site
from qgis.core import QgsLayerTreeModel, QgsProject, QgsRenderContext
from qgis.PyQt.QtCore import Qt

from builders import EXAMPLES, read_csv
from plumbline.computations.epochs.outputs import OUTPUT
from plumbline.plugin import widgets
from plumbline.plugin.comparing.dialog import DATE, NAME, CompareDialog
from plumbline.plugin.comparing.surveys import COMPARE, ChosenSurvey, chosen_surveys, stored_text
from plumbline.plugin.field_job import Action, Taken
from plumbline.plugin.state import PanelState
from plumbline.processing_provider.styles import apply_style
from plumbline.reports.colours import DIVERGING, GREY
from plumbline.reports.movements import Histories
from support import run, table


def survey(path, sinking=0.0, called="M1"):
    marks = [("R1", 100), ("M1", 101 - sinking), ("M2", 100.7), ("R2", 100.4)]
    path.write_text(
        level_files.gsi(marks, [(called if name == "M1" else name, h) for name, h in marks[::-1]])
    )
    return path


def compare(window, monkeypatch, fill_in):
    def answer(dialog):
        fill_in(dialog)
        dialog.accept()
        return dialog.result()

    monkeypatch.setattr(CompareDialog, "exec", answer)
    window.page.compare_action.trigger()
    window.settle()


def layer_of(columns):
    cells = (np.asarray(values).tolist() for values in columns.values())
    return table([dict(zip(columns, row)) for row in zip(*cells)])


def compare_layer(window, levelling, references):
    window.choose("LEVELLING", levelling)
    widgets.set_value(window.page.computation, "compareepochs")
    window.page.options.editors["REFERENCE"].widget.setText(references)
    window.page.run()
    window.settle()


def symbols(layer):
    """The colours that each drawn mark has."""
    context, renderer = QgsRenderContext(), layer.renderer()
    renderer.startRender(context, layer.fields())
    drawn = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        if own := renderer.symbolsForFeature(feature, context):
            drawn.append((feature["id"], [symbol.color().name() for symbol in own]))
    renderer.stopRender(context)
    assert len(drawn) == len(dict(drawn))
    return dict(drawn)


def test_a_job_is_compared_with_a_saved_job_and_with_field_files(window, tmp_path, monkeypatch):
    page = window.page
    for path in (survey(tmp_path / "b.gsi", 0.004, "X"), survey(tmp_path / "c.gsi", 0.008)):
        window.dock.open_files([path])
        window.settle()
    present, saved = window.workspace.state.jobs
    present.known["R1"] = 100.0
    saved.decisions.append(Taken(Action.SAME, "X=M1", "X"))

    def fill_in(dialog):
        dialog.accept()
        assert not dialog.result() and "two surveys" in dialog.problem.text()
        dialog.surveys.item(0, NAME).setCheckState(Qt.CheckState.Checked)
        dialog.add_files([survey(tmp_path / "a.gsi")])
        for row, year in enumerate((2020, 2022, 2024)):
            dialog.surveys.item(row, DATE).setText(f"1.1.{year}")
        dialog.references.findItems("R2", Qt.MatchFlag.MatchExactly)[0].setCheckState(Qt.CheckState.Checked)

    compare(window, monkeypatch, fill_in)
    assert window.verdict.startswith("Sound: tied to R1 and R2") and not window.said()
    assert "'M1' -8.0 mm" in page.verdict_box.sentence.text()
    assert window.heights("change") == pytest.approx({"R1": 0, "M1": -0.008, "M2": 0, "R2": 0}, abs=1e-6)
    assert window.heights("rate")["M1"] == pytest.approx(-2, abs=0.01)
    assert "X" not in page.result.shown.stations

    from matplotlib.figure import Figure

    charts = []
    monkeypatch.setattr(page.result.chart, "show_chart", charts.append)
    layer = page.result.layers.layer("OUTPUT")
    for mark, expected in (("M2", [0, 0, 0]), ("M1", [0, -4, -8])):
        layer.selectByExpression(f"id = '{mark}' AND latest = 1")
        figure = Figure()
        charts[-1](figure)
        assert figure.axes[0].lines[0].get_ydata() == pytest.approx(expected, abs=0.01)


def test_a_change_to_a_compared_field_file_makes_the_result_out_of_date(window, tmp_path, monkeypatch):
    window.dock.open_files([survey(tmp_path / "b.gsi", 0.004)])
    window.settle()
    window.page.job.known["R1"] = 100.0
    compare(window, monkeypatch, lambda dialog: dialog.add_files([survey(tmp_path / "a.gsi")]))
    assert window.heights("change")["M1"] == pytest.approx(-0.004, abs=1e-6) and not window.page.is_stale
    survey(tmp_path / "a.gsi", 0.004)
    window.wait_for(lambda: window.page.is_stale)


def test_an_edit_of_a_layer_among_the_options_makes_the_result_out_of_date(window):
    rows = [
        {"id": name, "epoch": epoch, "height": height, "sd_height": 0.001}
        for epoch in ("2020", "2024")
        for name, height in (("R", 100.0), ("M", 101.0))
    ]
    heights = QgsProject.instance().addMapLayer(table(rows))
    window.workspace.data.choose("STATIONS", None)
    window.workspace.state.set_options(COMPARE.id, {"EPOCH_HEIGHTS": heights.id(), "REFERENCE": "R"})
    widgets.set_value(window.page.computation, COMPARE.id)
    window.page.run()
    window.settle()
    assert window.heights("change")["M"] == 0 and not window.page.is_stale
    heights.startEditing()
    heights.changeAttributeValue(4, heights.fields().indexOf("height"), 100.9)
    assert window.page.is_stale
    heights.rollBack()


def test_the_compared_files_move_with_the_project(tmp_path):
    state = PanelState()
    surveys = [ChosenSurvey((tmp_path / "old" / "field" / f"{name}.gsi",), "", {"K": 0.1}) for name in "ab"]
    state.set_options(COMPARE.id, {"FIELD_JOBS": stored_text(surveys)})
    stored = state.text(tmp_path / "old")
    assert tmp_path.name not in stored and chosen_surveys(state.options_of(COMPARE.id)) == surveys
    state.load(stored, tmp_path / "new")
    moved = chosen_surveys(state.options_of(COMPARE.id))[1]
    assert moved == ChosenSurvey((tmp_path / "new" / "field" / "b.gsi",), "", {"K": 0.1})


def test_mistyped_jobs_do_not_keep_the_project_from_being_saved(tmp_path):
    state = PanelState(options={COMPARE.id: {"FIELD_JOBS": "[may"}})
    state.load(state.text(tmp_path), tmp_path)
    assert state.options[COMPARE.id] == {"FIELD_JOBS": "[may"}


def test_the_dialog_shows_the_date_in_a_name_and_refuses_one_that_it_cannot_read(window, tmp_path):
    dialog = CompareDialog(window.page, [], [], {})
    for name in ("dam_03.04.2025.gsi", "first.gsi"):
        dialog.add_files([tmp_path / name])
    assert [dialog.surveys.item(row, DATE).text() for row in range(2)] == ["", "2025-04-03"]
    dialog.surveys.item(0, DATE).setText("31.2.2024")
    dialog.accept()
    assert not dialog.result() and "31.2.2024" in dialog.problem.text()


def test_layers_with_epochs_are_compared_too(window):
    compare_layer(window, table(read_csv(EXAMPLES / "aarhus/levelling.csv")), "K-63-09141")
    assert window.heights("change")["K-63-09338"] == pytest.approx(-0.00172, abs=3e-5)
    assert window.page.result.layers.is_sketch and not window.said()


def test_the_chart_starts_with_a_mark_that_moved_though_another_changed_more():
    from matplotlib.figure import Figure

    ids, later, first = np.array(["far", "near"]), np.array(["b", "b"]), np.array(["a", "a"])
    change, sd, moved = np.array([[-0.003, -0.002], [0.002, 0.0003], [0, 1]])
    histories = Histories(
        np.array(["a", "b"]), np.array([2015.0, 2019]), ids, later, first, change, sd, moved
    )
    figure = Figure()
    histories.draw(np.zeros(0, dtype=int), figure)
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx([0, -2])


def test_the_map_shows_each_marks_last_change_on_a_diverging_scale():
    site = Site(np.random.default_rng(7))
    movement = np.zeros((3, 20))
    movement[1:, site.others[:3]] = [[-0.01, 0, 0.01], [-0.028, 0.006, 0]]

    tables = {"LEVELLING": layer_of(site.levelling(movement, noise=0)), "STATIONS": layer_of(site.stations())}
    done = run("compareepochs", **tables, REFERENCE=site.reference_text, LIMIT=20)
    layer = done.layer()
    apply_style(OUTPUT.style, layer)
    drawn = symbols(layer)
    sunk, risen, returned = (drawn[name] for name in site.ids[site.others[:3]])
    assert len(drawn) == 20 and len(sunk) == 2  # it also needs action
    assert (sunk[-1], risen, returned) == (DIVERGING[0], [DIVERGING[3]], [GREY])
    assert drawn[site.ids[site.references[0]]] == ["#000000"]


@pytest.mark.parametrize(("limit", "is_listed"), [(None, False), (1, True)])
def test_the_legend_lists_a_need_for_action_only_with_a_limit(window, limit, is_listed):
    window.choose("STATIONS", table(read_csv(EXAMPLES / "aarhus/marks.csv")))
    window.workspace.state.set_options(COMPARE.id, {"LIMIT": limit})
    compare_layer(window, table(read_csv(EXAMPLES / "aarhus/levelling.csv")), "K-63-09141")
    rules = window.page.result.layers.layer("OUTPUT").renderer().rootRule().children()
    assert ("needs action" in [rule.label() for rule in rules]) == is_listed


def test_the_table_starts_with_the_latest_movers_and_the_legend_is_open(window):
    site = Site(np.random.default_rng(7))
    movement = np.zeros((3, 20))
    movement[1:, site.others[:3]] = [[-0.04, 0, 0.05], [-0.02, 0.03, 0]]
    root = QgsProject.instance().layerTreeRoot()
    legend = QgsLayerTreeModel(root)
    legend.setAutoCollapseLegendNodes(10)  # as in the QGIS desktop
    window.workspace.state.set_options(COMPARE.id, {"LIMIT": 10})
    compare_layer(window, layer_of(site.levelling(movement, noise=0)), site.reference_text)
    model = window.page.result.table
    rows = window.texts(model)
    sunk, risen, returned = site.ids[site.others[:3]]
    assert [row[0] for row in (rows[0], rows[1], rows[20])] == [risen, sunk, returned]
    assert len({row[model.place_of("epoch")] for row in rows[:20]}) == 1
    node = root.findLayer(window.page.result.layers.layer("OUTPUT").id())
    assert len(legend.layerLegendNodes(node)) >= 10 and node.isExpanded()
    field = window.page.options.editors["REFERENCE"].widget
    assert field.width() > field.fontMetrics().horizontalAdvance("BM101;BM102;BM103")


def test_a_fault_with_rivals_names_its_epoch_and_the_movers_follow(window):
    loop = (("R", "A"), ("A", "B"), ("B", "R"))
    rises = {"2020": (1, 1, -2, 0.5, 0.5), "2024": (1.05, 1, -2, 0.48, 0.48)}
    rows = [
        {"epoch": epoch, "from_id": start, "to_id": end, "dh": rise, "length": 100}
        for epoch in rises
        for (start, end), rise in zip((*loop, ("R", "M"), ("R", "M")), rises[epoch])
    ]
    compare_layer(window, table(rows), "R")
    box = window.page.verdict_box
    assert box.sentence.text().startswith("Epoch '2024'. Perhaps:")
    box.next_button.click()
    assert box.sentence.text().endswith("moved: 'M' -20.0 mm.")
