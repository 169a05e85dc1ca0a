"""What can be checked by reading the source."""

import ast
import re
import sys
from importlib import import_module
from string import Formatter

import pytest
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from builders import ROOT
from plumbline.processing_provider.compat import tr

sys.path.append(str(ROOT / "scripts"))
SHIPPED = [*ROOT.glob("plugin/**/*.py"), *ROOT.glob("processing_provider/**/*.py")]


def test_enums_are_scoped_as_qt6_requires():
    """flake8-qgis knows a list of enums; this asks the bindings about every name."""
    unscoped, looked_at = [], 0
    for path in SHIPPED:
        module = import_module(".".join(("plumbline", *path.relative_to(ROOT).with_suffix("").parts)))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                owner = vars(module).get(node.value.id)
                if type(owner).__name__ == "wrappertype":
                    looked_at += 1
                    kind = type(type(getattr(owner, node.attr, None))).__name__
                    if kind in ("enumtype", "EnumType", "EnumMeta") and path.name != "compat.py":
                        unscoped.append(f"{path.name}:{node.lineno} {ast.unparse(node)}")
    assert looked_at > 100 and not unscoped


GERMAN = ROOT / "plugin/i18n/plumbline_de"


@pytest.fixture
def in_german():
    translator = QTranslator()
    assert translator.load(f"{GERMAN}.qm")
    QCoreApplication.installTranslator(translator)
    yield
    QCoreApplication.removeTranslator(translator)


def placeholders(text):
    return [parts[1:] for parts in Formatter().parse(text) if parts[1] is not None]


def test_each_german_text_is_compiled_and_has_the_placeholders_of_its_english(in_german):
    entries = import_module("collect_strings").translations(GERMAN.with_suffix(".ts"))
    translated = {english: german for english, german in entries.items() if german}
    assert len(translated) > 100
    for english, german in translated.items():
        assert tr(english) == german
        assert placeholders(german) == placeholders(english), english


def test_a_text_without_german_stays_english(in_german):
    entries = import_module("collect_strings").translations(GERMAN.with_suffix(".ts"))
    unfinished = [english for english, german in entries.items() if not german]
    assert tr("Cancel") == "Abbrechen"
    for english in ("A label that was added today, ± 1″", *unfinished):
        assert tr(english) == english


def test_the_manuals_links_lead_somewhere():
    for page in (ROOT / "README.md", ROOT / "examples/README.md", *ROOT.glob("docs/*.md")):
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8").lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
