"""docs/tutorial.md step by step, and its pictures. It runs inside QGIS; test_desktop.py starts it."""

from desktop import (
    click,
    dock,
    iface,
    open_tab,
    pick,
    project,
    resize_window,
    screenshot,
    settled,
    until,
)
from jobs import ROOT, give_height, heights, mend, open_by_the_button, verdict
from qgis.core import QgsVectorLayer


def planned():
    yield from settled()
    yield from until(lambda: not dock().plan.network.is_busy)
    yield from settled()


def plan_a_network():
    yield from resize_window(1280, 740)
    planner = dock().plan.network
    yield from open_tab(dock().plan)
    yield from click(planner.layer_button)
    yield from planned()
    assert len(planner.session.plan.names) == 14
    iface.messageBar().clearWidgets()
    yield from screenshot("plan")


def adjust_the_example():
    page = dock().compute
    yield from open_tab(page)
    yield from click(page.run_button)
    errors, found, true = heights("sd_h"), heights(), heights("h_true")
    assert all(abs(found[name] - true[name]) <= 2.5 * errors[name] + 1e-9 for name in found)
    yield from pick(page.method, "per_set")
    yield from click(page.run_button)
    assert max(heights("sd_h").values()) < 0.7 * max(errors.values())
    assert any("“Options… > Refraction” to “Mixed" in str(each) for each in page.result.findings.serious)


def check_a_field_file():
    project.clear()
    page = dock().compute
    yield from open_by_the_button(ROOT / "examples/field/day1.gsi")
    yield from give_height("P1", "250")
    yield from screenshot("heights")
    yield from mend("Leave it out")
    assert verdict().startswith("Sound") and abs(heights()["P5"] - 258.3) < 0.001
    assert page.result.layers.layer("OUTPUT").featureCount() == 5


def compute_orthometric_heights():
    project.clear()
    iface.messageBar().clearWidgets()
    page = dock().compute
    project.addMapLayer(QgsVectorLayer(str(ROOT / "examples/tauern/benchmarks.csv"), "benchmarks"))
    yield from settled()
    yield from pick(page.computation, "orthometric")
    yield from click(page.run_button)
    page.result.tabs.setCurrentIndex(0)
    page.result.charts.setCurrentIndex(1)
    page.result.charts.activated.emit(1)
    yield from screenshot("orthometric")
    corrections = page.result.shown.table.data["orth_corr"]
    assert round(corrections.max(), 2) == 0.34
    assert len(page.result.findings.serious) == 1
