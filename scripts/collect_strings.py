"""Lists the translatable strings in each .ts file, keeping the translations that it has.

Qt's own collector cannot see the labels that algorithms declare, since they are translated when shown.
"""

from __future__ import annotations

import ast
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from plumbline.computations.framework.parameters import Choice
from plumbline.computations.framework.topics import Topic
from plumbline.computations.planning import plan_settings
from plumbline.reports import headings

ROOT = Path(__file__).resolve().parent.parent
# Functions that translate some of their literal arguments, and which.
TRANSLATORS = {
    "tr": [0],
    "Rule": [0],
    "standing_out": [0],
    "recommended": [0],
    "chart": [0],
    "by_name": [2],
    "curves": [2, 3],
    "scatter": [2, 3],
    "refraction_course": [4],
}


def _literals(node: ast.AST) -> list[ast.expr]:
    if not isinstance(node, ast.Call):
        return []
    name = getattr(node.func, "id", getattr(node.func, "attr", ""))
    found = [node.args[index] for index in TRANSLATORS.get(name, ()) if index < len(node.args)]
    if name == "ByValue":
        found += [each.value for each in node.keywords if each.arg == "empty"]
    return found


def collect(algorithms: list[Any]) -> tuple[set[str], set[str]]:
    """Return the labels and the help texts that can be translated."""
    labels = {"no value", *headings.HEADINGS.values(), *headings.WORDS.values()}
    help_texts = set()
    floors = ("plugin", "processing_provider", "computations", "reports")
    for path in (each for floor in floors for each in (ROOT / floor).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            labels |= {
                each.value for each in _literals(node) if isinstance(each, ast.Constant) and each.value
            }
    for algorithm in (each for each in algorithms if hasattr(each, "declaration")):
        declaration = algorithm.declaration
        labels |= {declaration.title, algorithm.group()}
        labels |= {each.label for each in (*declaration.settings, *declaration.outputs)}
        labels |= {file.label for file in algorithm.files}
        help_texts |= {file.help_text for file in algorithm.files}
        labels |= {
            headings.untranslated(column) for output in declaration.outputs for column in output.columns
        }
        choices = (each for each in declaration.settings if isinstance(each, Choice))
        labels |= {each.words_for(option) for each in choices for option in each.options}
        help_texts |= {each.help_text for each in declaration.settings if each.help_text}
    labels |= {each.label for each in (*plan_settings.MAIN, *plan_settings.FURTHER)}
    help_texts |= {each.help_text for each in (*plan_settings.MAIN, *plan_settings.FURTHER)}
    return labels | {topic.value for topic in Topic}, help_texts


def translations(path: Path) -> dict[str, str]:
    return {
        each.findtext("source", ""): each.findtext("translation", "")
        for each in ElementTree.parse(path).iter("message")
    }


def update(path: Path, strings: set[str]) -> None:
    known = translations(path)
    root = ElementTree.Element("TS", version="2.1", language=path.stem.split("_", 1)[1])
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = "Plumbline"
    for text in sorted(strings):
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = text
        ElementTree.SubElement(
            message, "translation", {} if known.get(text) else {"type": "unfinished"}
        ).text = known.get(text)
    ElementTree.indent(root, " ")
    path.write_text(
        f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n', encoding="utf-8"
    )


def report_missing(path: Path, labels: set[str], help_texts: set[str]) -> None:
    """Print the texts that have no translation in a .ts file. The plugin shows them in English."""
    known = translations(path)
    for kind, texts in (("help texts", help_texts - labels), ("labels", labels)):
        missing = sorted(text for text in texts if not known.get(text))
        print(f"{path.name} lacks {len(missing)} of {len(texts)} {kind}.")
        for text in missing:
            print(f"  {text}")


if __name__ == "__main__":
    from headless import PLUGIN

    labels, help_texts = collect(PLUGIN.provider.algorithms())
    for file in ROOT.glob("plugin/i18n/*.ts"):
        update(file, labels | help_texts)
        report_missing(file, labels, help_texts)
