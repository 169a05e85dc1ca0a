"""Checks that need a Python of their own: a crash must not end the tests, and imports cannot be undone."""

import os
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

import conftest  # noqa: F401 - it makes the checkout importable
from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingException
from qgis.PyQt.QtCore import QEventLoop

application = QgsApplication([], True)
application.initQgis()

import cases  # noqa: E402
from support import Feedback, run, table  # noqa: E402

folder = tempfile.TemporaryDirectory()
given = {name: cases.case(name) for name in cases.ALGORITHMS}


def load():
    plugin = sys.modules["plumbline"].classFactory(None)
    plugin.initProcessing()
    return plugin


def threads():
    plugin, file = load(), Path(folder.name) / "a.gsi"
    file.write_text(
        "110001+00000001 21.322+03496940 22.322+09364360 31..00+00030485 81..00+00515836 82..00+00525871"
    )
    given["importobservations"] = {"INPUT": str(file), "CRS": "EPSG:32633"}
    for name, parameters in given.items():
        algorithm, outcomes = plugin.provider.algorithm(name), []
        for _ in range(50):
            context, feedback, loop = QgsProcessingContext(), Feedback(), QEventLoop()
            task = QgsProcessingAlgRunnerTask(
                algorithm,
                parameters
                | {each.name: "memory:" for each in algorithm.declaration.outputs if each.by_default},
                context,
                feedback,
            )
            task.executed.connect(
                lambda ok, _, loop=loop, outcomes=outcomes: (outcomes.append(ok), loop.quit())
            )
            application.taskManager().addTask(task)
            loop.exec()
        print(name, f"{sum(outcomes)} runs")
    target = table([{"id": "A"}])  # writeback declares that it must stay in the main thread
    assert plugin.provider.algorithm("writeback").flags() & algorithm.Flag.FlagNoThreading
    matched = sum(
        run("writeback", SOURCE=table([{"id": "A", "h_adj": each}]), TARGET=target).results["MATCHED"]
        for each in range(50)
    )
    print("writeback", f"{matched} runs")


def too_old(library):
    __import__(library).__version__ = "0.9.1"
    run_all()


def without(library):
    for name in [
        each for each in sys.modules if each.split(".")[0] == library or each.startswith("plumbline.")
    ]:
        del sys.modules[name]
    sys.modules[library] = None
    run_all()


def run_all():
    plugin = load()
    for name, parameters in given.items():
        algorithm, feedback = plugin.provider.algorithm(name).create(), Feedback()
        outputs = {each.name(): "memory:" for each in algorithm.destinationParameterDefinitions()} | {
            "REPORT": f"{folder.name}/report.html"
        }
        try:
            algorithm.run(parameters | outputs, QgsProcessingContext(), feedback, {}, False)
            print(f"{name}: ran", *feedback.warnings)
        except QgsProcessingException as error:
            print(f"{name}: {error}")


{"threads": threads, "without": without, "too_old": too_old}[sys.argv[1]](*sys.argv[2:])
sys.stdout.flush()
os._exit(0)
