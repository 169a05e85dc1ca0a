"""What the Compute page shows of a result.

Four benchmarks are joined by all six lines of 1 mm, and C → D is 12 mm too large. Each line's redundancy is
then 1/2, so that line's residual is -6 mm, its neighbours' are ±3 mm, and the opposite line has none.
"""

import numpy as np
import pytest
from drawn import drawn_as
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt

from builders import faults
from plumbline.plugin import widgets
from plumbline.plugin.results.charts import row_charts
from plumbline.plugin.results.copies import keep_copy
from plumbline.plugin.results.findings_list import FindingsList
from plumbline.tables.model.findings import Finding, Severity
from support import rows_of, run, stations, table

LINES = [("A", "B", 1), ("B", "C", 1), ("C", "D", 1.012), ("A", "C", 2), ("A", "D", 3), ("B", "D", 2)]
CORNERS = (100, 100), (900, 100), (900, 900), (100, 900)
DESCENDING, ASCENDING = Qt.SortOrder.DescendingOrder, Qt.SortOrder.AscendingOrder


def compute(window, name):
    page = window.dock.compute
    widgets.set_value(page.computation, name)
    page.run()
    window.settle()
    return page.result


def adjust(window, ids="ABCD", **more):
    name = dict(zip("ABCD", ids))
    points = stations(*CORNERS, id=list(ids), height=[100, None, None, None], fixed=[1, 0, 0, 0], **more)
    lines = [
        {"from_id": name[start], "to_id": name[end], "dh": dh, "sd_dh": 0.001} for start, end, dh in LINES
    ]
    window.choose("STATIONS", points)
    window.choose("LEVELLING", table(lines))
    return compute(window, "levellingnetwork")


def turn_to(result, output):
    widgets.set_value(result.output, output)
    result.output.activated.emit(result.output.currentIndex())


def cells(window, result, name):
    return [row[result.table.place_of(name)] for row in window.texts(result.table)]


def ends(window, result):
    return [row[0] + row[1] for row in window.texts(result.table)]


def tick(window, result, line):
    index = result.table.index(ends(window, result).index(line), 0)
    result.table.setData(index, None, Qt.ItemDataRole.CheckStateRole)
    window.settle()


def test_residuals_are_in_millimetres_with_their_signs_and_the_worst_first(window):
    result = adjust(window)
    residuals = dict(zip(ends(window, result), cells(window, result, "residual")))
    assert residuals == {
        "CD": "-6.00",
        "BC": "-3.00",
        "AC": "-3.00",
        "AD": "3.00",
        "BD": "3.00",
        "AB": "0.00",
    }
    first, *_, last = window.texts(result.table)
    assert first[:3] == ["C", "D", "-8.49"] and last[:3] == ["A", "B", "0.00"]
    assert (
        result.table.headerData(result.table.place_of("residual"), Qt.Orientation.Horizontal)
        == "Residual\n[mm]"
    )
    shaded = [result.table.index(row, 0).data(Qt.ItemDataRole.BackgroundRole) is not None for row in range(6)]
    assert shaded == [True] + [False] * 5  # the neighbours fail their tests too, but the cause explains them
    turn_to(result, "OUTPUT")
    assert cells(window, result, "h_adj") == ["100.0000", "101.0000", "101.9970", "103.0030"]


def test_residuals_of_a_job_in_feet_are_in_millimetres_too(window):
    widgets.set_value(window.workspace.data.length_unit, "feet")
    result = adjust(window)
    assert cells(window, result, "residual")[0] == f"{-6 * 0.3048:.2f}"
    assert "C → D is 0.012 ft too large" in window.page.verdict_box.sentence.text()


def test_ids_sort_as_numbers_and_heights_by_value(window):
    result = adjust(window, ids=["10", "9", "100", "2"])
    turn_to(result, "OUTPUT")
    for name, order, ids in (
        ("id", ASCENDING, "2 9 10 100"),
        ("id", DESCENDING, "100 10 9 2"),
        ("h_adj", ASCENDING, "10 9 100 2"),
        ("h_adj", DESCENDING, "2 100 9 10"),
    ):
        result.table.sort(result.table.place_of(name), order)
        assert cells(window, result, "id") == ids.split()


def test_unticking_a_sorted_row_leaves_out_that_line_and_keeps_it_on_top(window):
    result = adjust(window)
    tick(window, result, "CD")
    turn_to(result, "OUTPUT_LEVELLING")
    assert ends(window, result)[0] == "CD"
    ticks = [result.table.index(row, 0).data(Qt.ItemDataRole.CheckStateRole) for row in range(6)]
    assert ticks == [Qt.CheckState.Unchecked] + [Qt.CheckState.Checked] * 5
    turn_to(result, "OUTPUT")
    assert cells(window, result, "h_adj") == ["100.0000", "101.0000", "102.0000", "103.0000"]
    turn_to(result, "OUTPUT_LEVELLING")
    window.dock.compute.buttons.use_action.trigger()
    written = [row["use"] for row in rows_of(window.workspace.data.layer("LEVELLING"))]
    assert written == [None, None, 0, None, None, None]


def test_the_button_leaves_out_the_line_that_is_named(window):
    adjust(window)
    box = window.page.verdict_box
    assert "C → D is 12 mm too large" in box.sentence.text() and box.mend_button.text() == "Leave it out"
    assert drawn_as(window.page, "suspect") == ["C → D"]
    box.mend_button.click()
    window.settle()
    assert window.heights() == pytest.approx({"A": 100, "B": 101, "C": 102, "D": 103})
    window.page.take_back_action.trigger()
    window.settle()
    assert window.heights()["D"] == pytest.approx(103.003)


def test_the_button_releases_a_layers_wrong_height_which_then_shows_its_miss(window):
    window.choose(
        "STATIONS", stations(*CORNERS, id=list("ABCD"), height=[100, 101, 102.3, None], fixed=[1, 1, 1, 0])
    )
    lines = [{"from_id": start, "to_id": end, "dh": round(dh), "sd_dh": 0.001} for start, end, dh in LINES]
    window.choose("LEVELLING", table(lines))
    compute(window, "levellingnetwork")
    page = window.page
    assert page.verdict_box.mend_button.text() == "Release this height" and drawn_as(page, "suspect") == ["C"]
    assert [row.miss for row in page.known.rows[:3]] == pytest.approx([0, 0, -300], abs=1e-6)
    page.verdict_box.mend_button.click()
    window.settle()
    assert window.heights()["C"] == pytest.approx(102)
    assert [(row.name, row.is_held) for row in page.known.rows[:3]] == [
        ("A", True),
        ("B", True),
        ("C", False),
    ]
    assert page.known.rows[2].miss == pytest.approx(-300)
    page.known.given.emit("D", 103.0004)
    window.settle()
    assert [window.heights()[name] for name in "ABD"] == [100, 101, 103.0004]


def test_on_a_crowded_map_the_ends_of_the_suspect_line_stand_out_too(window):
    spurs = [f"S{number}" for number in range(100)]
    places = [*CORNERS, *((10 * number, 950) for number in range(100))]
    points = stations(*places, id=[*"ABCD", *spurs], height=[100] + [None] * 103, fixed=[1] + [0] * 103)
    lines = [*LINES, *(("A", spur, 1) for spur in spurs)]
    window.choose("STATIONS", points)
    window.choose(
        "LEVELLING", table([{"from_id": a, "to_id": b, "dh": dh, "sd_dh": 0.001} for a, b, dh in lines])
    )
    compute(window, "levellingnetwork")
    assert sorted(drawn_as(window.page, "suspect")) == ["C", "C → D", "D"]


def test_held_heights_of_a_layer_show_their_misses_though_none_is_a_suspect(window):
    window.choose(
        "STATIONS",
        stations(*CORNERS, id=list("ABCD"), height=[100, 101.0004, None, None], fixed=[1, 1, 0, 0]),
    )
    lines = [{"from_id": start, "to_id": end, "dh": round(dh), "sd_dh": 0.001} for start, end, dh in LINES]
    window.choose("LEVELLING", table(lines))
    compute(window, "levellingnetwork")
    held = window.page.known.rows[:2]
    assert [row.miss for row in held] == pytest.approx([0.4, -0.4]) and not any(row.fails for row in held)


def test_the_table_the_map_and_the_stations_select_the_same_line(window):
    result = adjust(window)
    on_map = result.layers.layer("OUTPUT_LEVELLING")
    points = window.workspace.data.layer("STATIONS")
    result.view.selectRow(0)
    assert [line["from_id"] + line["to_id"] for line in on_map.selectedFeatures()] == ["CD"]
    assert sorted(point["id"] for point in points.selectedFeatures()) == ["C", "D"]

    def selected_in_table():
        rows = result.view.selectionModel().selectedRows()
        return sorted(ends(window, result)[index.row()] for index in rows)

    on_map.selectByExpression("from_id = 'A' AND to_id = 'B'")
    assert selected_in_table() == ["AB"]
    points.selectByExpression("id = 'B'")
    assert selected_in_table() == ["BC", "BD"]
    points.selectByExpression("id IN ('A', 'B', 'C')")
    assert selected_in_table() == ["AB", "AC", "BC"]
    result.findings.chosen.emit(Finding(Severity.WARNING, "Row 4", "is odd", "", "LEVELLING", (3,)))
    assert selected_in_table() == ["AC"]


def test_a_chart_counts_rows_from_one_and_shows_the_answer(window):
    (chart,) = row_charts(adjust(window).shown)
    assert chart.x.tolist() == [1, 2, 3, 4, 5, 6]
    assert chart.y == pytest.approx(np.array([0, -3, -6, -3, 3, 3]) * 2**0.5, abs=1e-3)


def test_refraction_is_charted_against_the_hours_since_the_first_midnight(window):
    window.choose("STATIONS", stations((0, 0), (1000, 0), height=[100, 100]))
    times = "2025-06-21T06:30", "2025-06-22T01:00"
    sights = [
        {"from_id": start, "to_id": end, "set_id": time, "zenith": 100.004, "angle_unit": "gon"}
        for time in times
        for start, end in ("AB", "BA")
    ]
    window.choose("SIGHTS", table(sights))
    result = compute(window, "refractioncoefficients")
    (course,) = [chart for chart in row_charts(result.shown) if chart.x_label == "Time of day [h]"]
    assert sorted(set(course.x)) == [6.5, 25]


def test_an_edit_makes_the_result_out_of_date(window):
    adjust(window)
    page = window.dock.compute
    assert page.buttons.write_button.isEnabled() and not page.is_stale
    lines = window.workspace.data.layer("LEVELLING")
    lines.startEditing()
    lines.changeAttributeValue(1, lines.fields().indexOf("dh"), 1.5)
    assert page.is_stale and not page.buttons.write_button.isEnabled() and "Out of date" in window.verdict
    lines.rollBack()


def test_a_copy_has_the_results_rows_even_where_their_fids_repeat(window, tmp_path):
    result = adjust(window, fid=[7, 7, 3, None])
    turn_to(result, "OUTPUT")
    first, second = keep_copy(result.shown), keep_copy(result.shown)
    assert first.source() != second.source() and len(list(tmp_path.glob("adjusted*.gpkg"))) == 2
    rows = rows_of(second)
    assert [row["h_adj"] for row in rows] == pytest.approx([100, 101, 101.997, 103.003])
    assert [row["fid"] for row in rows] == [7, 7, 3, None]
    original = window.workspace.data.layer("STATIONS")
    assert [row["geometry"].asWkt() for row in rows] == [row["geometry"].asWkt() for row in rows_of(original)]
    assert second.crs() == original.crs() and QgsProject.instance().mapLayer(second.id()) is second


def test_findings_come_once_each_and_the_gravest_first():
    info, warning, error = (Finding(Severity(name), "A", name) for name in ("info", "warning", "error"))
    listed = FindingsList()
    listed.show_findings([info, warning, error, warning])
    assert listed.findings == [error, warning, info] and listed.serious == [error, warning]


def test_a_results_layer_and_its_copy_keep_the_vertical_crs(window, tmp_path):
    folder = faults("saving/vertical-crs-dropped", tmp_path)
    window.choose("STATIONS", QgsVectorLayer(f"{folder}/job.gpkg|layername=marks", "marks"))
    window.choose("LEVELLING", QgsVectorLayer(f"{folder}/levelling.csv", "lines"))
    for _ in range(2):  # the second run fills the same layer again
        result = compute(window, "levellingnetwork")
        heights = result.outputs["OUTPUT"]
        for layer in (result.layers.layer("OUTPUT"), heights.layer, keep_copy(heights)):
            again = run(
                "levellingnetwork", STATIONS=layer, LEVELLING=f"{folder}/levelling.csv", OUTPUT="memory:"
            )
            (known,) = (row for row in again.rows() if row["id"] == "A")
            assert known["h_adj"] == pytest.approx(1437.596 * 1200 / 3937)  # given in US survey feet
