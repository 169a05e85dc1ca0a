"""What becomes of work in the background when the user turns to something else, or unloads the plugin."""

import threading

from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtWidgets import QFileDialog

from builders import EXAMPLES
from plumbline.plugin.chart_view import ChartView


def held_up(live):
    """Keep a live thread busy until the event that this returns is set."""
    release = threading.Event()
    live.ask(object(), lambda _: release.wait(60), lambda _: None)
    return release


def drawn_line(window, width):
    view = ChartView(window.workspace.live)
    view.resize(width, 180)
    view.show_chart(lambda figure: figure.subplots().plot([0, 10], [0, 4]))
    return view


def test_a_chart_fits_a_narrow_pane(window):
    view = drawn_line(window, 140)
    window.settle()
    assert abs(view.image.width() - 140) <= 1 and abs(view.image.height() - 180) <= 1
    right_edge = round(view._frame.box.right())
    assert 120 < right_edge < 140 and view._frame.box.width() > 70


def test_a_chart_is_drawn_though_the_map_changes_its_crs_meanwhile(window):
    release = held_up(window.workspace.live)
    view = drawn_line(window, 300)
    window.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    release.set()
    window.settle()
    assert view.image is not None


def test_a_report_is_saved_though_the_user_turns_to_another_tab(window, tmp_path, monkeypatch):
    window.dock.open_files([EXAMPLES / "field/day1.gsi"])
    window.settle()
    path = tmp_path / "report.pdf"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    release = held_up(window.workspace.live)
    window.page.buttons.pdf_action.trigger()
    window.dock.tabs.setCurrentWidget(window.dock.profile)
    release.set()
    window.settle()
    assert path.read_bytes().startswith(b"%PDF") and str(path) in window.said()


def test_the_planners_threads_end_with_the_panel(window):
    planner, threads = window.dock.plan.network, []
    for live in (planner.advice.live, planner.files.live):
        live.ask(object(), lambda _: threading.current_thread(), threads.append)
    window.settle()
    window.dock.shut_down()
    assert [thread.is_alive() for thread in threads] == [False, False]
