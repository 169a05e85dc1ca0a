"""The panel's choices, numbers and messages, and what it keeps of them in a project."""

import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QTextDocumentFragment
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QVBoxLayout

from builders import EXAMPLES, column, read_csv
from plumbline.computations.registry import COMPUTATIONS
from plumbline.geodesy.progress import SILENT
from plumbline.plugin import example, widgets
from plumbline.plugin.chart_view import _Frame
from plumbline.plugin.deciding.decisions import Step
from plumbline.plugin.deciding.diagnoses import Diagnosis
from plumbline.plugin.editors import editor_for, number_text, typed_number
from plumbline.plugin.options import OptionsDialog
from plumbline.plugin.state import PanelState
from plumbline.plugin.write_dialog import WriteDialog, preview
from plumbline.processing_provider.choice_widget import ChoiceInWords
from support import rows_of, stations, table


def test_numbers_have_the_locales_decimal_mark_and_zero_has_no_sign(in_locale):
    in_locale("de_DE")
    assert [widgets.localised(value, 2) for value in (-1234.567, -0.001)] == ["-1234,57", "0,00"]
    assert number_text(1234.56789) == "1234,56789"
    assert [typed_number(text) for text in ("-1,5", "1.5", " ", "1,5 m")] == [-1.5, 1.5, None, "1,5 m"]


@pytest.mark.parametrize("ending", ["", " and so on" * 20])
def test_a_name_like_markup_stays_text_in_the_message_bar(window, ending):
    window.messages.warn(f"Station <b>7</b> & 8{ending}")
    shown = QTextDocumentFragment.fromHtml(window.bar.currentItem().text()).toPlainText()
    assert shown.startswith("Station <b>7</b> & 8")


def test_a_name_like_markup_stays_text_in_a_label():
    assert widgets.text_label("<b>7</b>").textFormat() == Qt.TextFormat.PlainText


def test_an_ampersand_stays_in_a_tooltip_and_on_the_verdicts_button(window):
    marks = stations((0, 0))
    marks.setName("Road & rail")
    window.choose("STATIONS", marks)
    tip = window.workspace.data.toolTip()
    assert Qt.mightBeRichText(tip) and QTextDocumentFragment.fromHtml(tip).toPlainText().endswith(
        "Road & rail"
    )
    box = window.page.verdict_box
    box.show_text("", diagnoses=[Diagnosis("", steps=(Step("Leave it out: A&B", print),))])
    assert box.mend_button.shortcut().isEmpty()


def test_an_emptied_option_shows_the_number_that_the_run_then_takes():
    (floor,) = (setting for setting in COMPUTATIONS["heightnetwork"].settings if setting.name == "SD_FLOOR")
    state = PanelState()
    state.set_options("heightnetwork", {floor.name: None})
    editor = editor_for(floor, None)
    assert typed_number(editor.widget.placeholderText()) == state.options_of("heightnetwork")[floor.name] > 0


def test_a_charts_y_grows_up_the_screen():
    frame = _Frame(QRectF(10, 20, 200, 100), (5, 25), (-1, 3))
    assert frame.data_at(QPointF(60, 45)) == (10, 2)


def test_a_saved_project_brings_back_every_choice(window, tmp_path):
    project, data, state = QgsProject.instance(), window.workspace.data, window.workspace.state
    project.addMapLayer(stations((0, 0), height=[1]))
    chosen = window.choose("STATIONS", stations((0, 0), z2=[1])).id()
    data.choose("SIGHTS", None)
    state.fields["STATIONS"] = {"height": "z2"}
    state.use["lines"] = {"A B": False}
    state.known[chosen] = {"A": -12.5}
    widgets.set_value(data.length_unit, "feet")
    widgets.set_value(window.dock.compute.computation, "levellingnetwork")
    widgets.set_value(window.dock.compute.method, "niethammer")
    window.dock.profile.controls["INST_H"].setValue(3)
    assert project.write(str(tmp_path / "job.qgs"))
    project.clear()
    assert data.length_unit.currentData() == "metres" and not state.use and not state.known
    assert project.read(str(tmp_path / "job.qgs"))
    parameters = data.parameters(COMPUTATIONS["levellingnetwork"])
    assert [parameters[name] for name in ("STATIONS", "HEIGHT_FIELD", "LENGTH_UNIT")] == [
        chosen,
        "z2",
        "feet",
    ]
    assert state.layers["SIGHTS"] == "" and state.use == {"lines": {"A B": False}}
    assert [(row.name, row.height) for row in window.page.known.rows if row.is_held] == [("A", -12.5)]
    assert window.dock.compute.method.currentData() == "niethammer"
    assert [window.dock.profile.controls[name].value() for name in ("INST_H", "TARGET_H")] == [3, 1.5]
    data.choose("STATIONS", project.addMapLayer(stations((0, 0))))
    assert "HEIGHT_FIELD" not in data.parameters(COMPUTATIONS["levellingnetwork"])


def test_the_two_levelling_steps_share_the_tolerance_that_was_set_last():
    state = PanelState()
    state.set_options("levellingnetwork", {"TOLERANCE": 4, "METHOD": "helmert"})
    state.set_options("levellingsections", {"TOLERANCE": 2, "FGCS_ORDER": None})
    assert state.options_of("levellingnetwork") == {"TOLERANCE": 2, "METHOD": "helmert"}
    assert state.options_of("levellingsections") == {"TOLERANCE": 2}


def test_the_users_option_beats_the_panels_starting_one():
    state = PanelState()
    assert state.options_of("heightnetwork")["REFRACTION"] == "mixed"
    state.set_options("heightnetwork", {"REFRACTION": "per_set"})
    assert state.options_of("heightnetwork")["REFRACTION"] == "per_set"


def test_the_options_dialog_keeps_a_zero_and_refuses_a_number_out_of_range(in_locale):
    dialog = OptionsDialog(None, COMPUTATIONS["trigheights"], {})
    assert dialog.values() == {}
    dialog.editors["K"].widget.setText("0")
    assert dialog.values() == {"K": 0}
    dialog.editors["K"].widget.setText("1e9")
    dialog.accept()
    assert not dialog.result() and "give a number from -" in dialog.problem.text()


def test_a_removed_layer_gives_way_only_to_one_that_is_added_later(window):
    project, data = QgsProject.instance(), window.workspace.data
    project.addMapLayer(stations((0, 0), height=[1]))
    chosen = stations((0, 0), height=[2])
    chosen.setName("R&D marks")
    window.choose("STATIONS", chosen)
    assert data.title() == "Data: R&&D marks"
    project.removeMapLayer(chosen)
    window.settle()
    assert data.layer("STATIONS") is None and data.title() == "Data"
    later = project.addMapLayer(stations((0, 0), height=[3]))
    window.settle()
    assert data.layer("STATIONS") is later


def test_the_map_tools_work_beside_stations_without_positions(window):
    window.choose_dem(np.full((60, 60), 500.0))
    window.choose("STATIONS", table([{"id": "A", "height": 1}]))
    heights = []
    window.workspace.ask(window, lambda scene, _: scene.spot(window.click(200, 200)).height, heights.append)
    window.settle()
    assert heights == [pytest.approx(500)] and not window.said()


def test_the_example_holds_its_csv_files_and_each_layer_finds_its_role(window, tmp_path):
    path = example.write_tables(tmp_path / "survey.gpkg")
    layers = {name: QgsVectorLayer(f"{path}|layername={name}", "layer") for name in example.TABLES}
    QgsProject.instance().addMapLayers(list(layers.values()))
    window.workspace.data.refresh()
    for name, measured in zip(example.TABLES, ("height", "zenith", "slope_dist", "dh")):
        expected = column(read_csv(EXAMPLES / "jacksboro" / f"{name}.csv"), measured)
        assert column(rows_of(layers[name]), measured).tolist() == expected.tolist()
        assert window.workspace.data.layer(name.upper()) is layers[name]
    first = rows_of(layers["stations"])[0]["geometry"].asPoint()
    assert (first.x(), first.y(), layers["stations"].crs().authid()) == (-84.2508333, 36.6375, "EPSG:4326")


def test_writing_offers_to_overwrite_the_users_own_column_but_leaves_that_unticked():
    target = table([{"id": "A", "tc": 1.5}, {"id": "B", "tc": None}])
    result = table([{"id": "B", "tc": 3.5}, {"id": "A", "tc": 2.5}])
    dialog = WriteDialog(None, "mine", *preview(result, ["tc"], ["id"], target, SILENT))
    assert [change.name for change in dialog.chosen()] == ["tc_calc"]
    offer = dialog.tree.topLevelItem(1)
    offer.setExpanded(True)
    assert offer.text(1) == "overwrite 1 values of your own"
    assert [offer.child(0).text(0), offer.child(0).text(1)] == ["A", "1.5 → 2.5"]


def test_a_toolbox_dialog_shows_a_choice_in_words_and_hands_on_its_code():
    parameter = QgsApplication.processingRegistry().algorithmById("plumbline:heightnetwork")
    parameter = parameter.parameterDefinition("REFRACTION")
    dialog, context = QDialog(), QgsProcessingContext()
    wrapper = ChoiceInWords(parameter, dialog, words=parameter.metadata()["widget_wrapper"]["words"])
    QVBoxLayout(dialog).addWidget(wrapper.createWrappedWidget(context))
    combo = dialog.findChild(QComboBox)
    assert (combo.currentText(), wrapper.parameterValue()) == ("Mixed: by set and by line", "mixed")
    combo.setCurrentText("A given k")
    assert wrapper.parameterValue() == "constant" and parameter.defaultValue() == "per_set"
    wrapper.setParameterValue("common", context)
    assert combo.currentText() == "One k for all sights"
