"""Records a release for test_release.py, from that release's code. It refuses any other.

In a clone that has the release checked out, source scripts/environment.sh, and then run this file of
today's checkout: "$PYTHON" TODAY/tests/release/record.py RELEASE
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))
sys.path.append(str(Path(__file__).parents[2] / "scripts"))

import headless  # noqa: F401 - it starts QGIS with the plugin
import pytest

import observing
import plumbline
from added_runs import FUNCTION_RUNS, SECOND, added_model_runs, added_runs
from released_runs import PINNED, released_model_runs, released_runs

CLONE = Path(plumbline.__file__).resolve().parent
FOLDER = Path(__file__).parent / sys.argv[1]


def save(name, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in entries.items())
    (FOLDER / name).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def save_models(runs):
    files = {name: FOLDER / "models" / f"{name}.model3" for name in runs}
    save("models.json", {name: observing.model_results(files[name], given) for name, given in runs.items()})


def is_same(figures, earlier):
    return figures == pytest.approx(earlier, rel=1e-9, abs=3e-6)


def news(results, earlier):
    """Return the values, layers and fields of a run that the earlier record lacks or has otherwise."""
    values = {
        name: value
        for name, value in results["values"].items()
        if name not in earlier["values"] or not is_same(value, earlier["values"][name])
    }
    layers = {}
    for output, layer in results["layers"].items():
        known = earlier["layers"].get(output, {"fields": {}})["fields"]
        fields = {
            name: field
            for name, field in layer["fields"].items()
            if name not in known or not is_same(field["sample"], known[name]["sample"])
        }
        if fields:
            layers[output] = layer | {"fields": fields}
    return {"values": values, "layers": layers}


def record_the_first(scratch):
    save("python.json", observing.python_names())
    save(
        "results.json",
        {title: observing.results(title, given) for title, given in released_runs(scratch).items()},
    )
    save_models(released_model_runs(scratch))


def record_the_second(scratch):
    save("python.json", observing.offered_names((CLONE / "docs/python.md").read_text(encoding="utf-8")))
    runs = added_runs(scratch) | released_runs(scratch)
    results = {title: observing.results(title, given) for title, given in runs.items()}
    for title, earlier in json.loads((PINNED / "results.json").read_text(encoding="utf-8")).items():
        results[title] = news(results[title], earlier)
    save("results.json", results)
    save(
        "attributes.json",
        {title: observing.attributes(observing.call(title, runs[title])) for title in FUNCTION_RUNS},
    )
    save_models(added_model_runs(scratch))


if subprocess.run(["git", "diff", "--quiet", FOLDER.name], cwd=CLONE).returncode:
    sys.exit(f"{CLONE} does not hold the code of release {FOLDER.name}.")
save(
    "interface.json", {algorithm.id(): observing.interface(algorithm) for algorithm in observing.algorithms()}
)
with tempfile.TemporaryDirectory() as scratch:
    {PINNED: record_the_first, SECOND: record_the_second}[FOLDER](Path(scratch))
