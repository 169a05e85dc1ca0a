"""A self-contained HTML report. Everything passed in is text; nothing is taken as markup."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from ..geodesy.arrays import Array
from ..geodesy.progress import SILENT, Progress
from ..tables.model.findings import Finding, Findings, Severity
from ..tables.staging import replacing
from .causes import FAULT_CODES
from .charts import Chart, image_address
from .html_tables import Numbers, number, row_count, some_rows, tables_html
from .length_unit import METRES, LengthUnit
from .libraries import install_advice, missing
from .rulings import RULINGS_HEADING, Ruling, left_out_by_user, ruling_columns
from .style_sheet import CSS, PAGE_CSS
from .verdict import Checks, Verdict

__all__ = ["MOST_LISTED", "Numbers", "Picture", "Report", "counted", "number"]

MOST_ROWS = 500
MOST_LISTED = 10_000  # of a network's stations and observations
# So many stand before the heights. The others follow them.
_FIRST_WARNINGS = 3
_FIRST_ROWS = 8
# Between two Arabic or Hebrew names, an arrow would seem to lead the other way without an invisible mark.
_ARROW_AMONG_RIGHT_TO_LEFT = re.compile(" → (?<=[\u0590-\u08ff] → )")


@dataclass(frozen=True)
class Picture:
    """A chart in a report. Its height is in inches."""

    description: str
    draw: Chart
    height: float

    def html(self) -> str:
        """Draw the chart, and return it as a figure with its caption."""
        source = image_address(self.draw, self.height)
        text = escape(self.description)
        return f'<p class="figure"><img alt="{text}" src="{source}"><br>{text}</p>'


def counted(count: Any, noun: str) -> str:
    """Return a count with its noun, as in '1 row' or '1,200 rows'."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


class Report:
    """A page that is built part by part, under its head, verdict and warnings. A notebook shows it.

    `facts` make up the head. `reword` puts a finding's parameters and choices into words. Lengths are
    given in metres, and shown in the `unit`. A job or a network has `rulings`, and an `opening` that writes
    its control and its heights. These follow the verdict, before all but the first warnings.
    """

    def __init__(self, title: str, findings: Findings, unit: LengthUnit = METRES) -> None:
        self.title = title
        self.unit = unit
        self.rulings: Sequence[Ruling] = ()
        self.rulings_scope = ""  # a sentence on the decisions that this run cannot know
        self.opening: Callable[[Report], None] | None = None
        self._continued: dict[str, Mapping[str, Any]] = {}  # the rest of the first tables, by their headings
        self._findings = findings
        self._parts: list[str | Picture | Callable[[Report], None]] = []
        self.facts: dict[str, str] = {}
        self.reword: Callable[[Finding], Finding] = lambda finding: finding
        self.checks: Checks | None = None
        self.worst_error: float | None = None
        self.failed_sections = 0

    @property
    def verdict(self) -> Verdict:
        warnings, by_user = len(self._findings.warnings), left_out_by_user(self.rulings)
        return Verdict(warnings, self.checks, self.worst_error, self.failed_sections, by_user, self.unit)

    def heading(self, text: str) -> None:
        """Add a heading. It takes the place of the one before it if that has nothing under it."""
        last = self._parts[-1] if self._parts else None
        if isinstance(last, str) and last.startswith("<h2>"):
            self._parts.pop()
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def subheading(self, text: str) -> None:
        self._parts.append(f"<h3>{escape(text)}</h3>")

    def code(self, text: str) -> None:
        self._parts.append(f"<pre>{escape(text)}</pre>")

    def text(self, text: str) -> None:
        self._parts.append(f"<p>{escape(self.unit.sentence(text))}</p>")

    def table(
        self, columns: Mapping[str, Any], most_rows: int = MOST_ROWS, whole: str = "the result layer"
    ) -> None:
        """Add a table of columns by heading, each of which is `Numbers`, `Figures` or a sequence of texts.

        A column of numbers without any value is left out. If there are more than `most_rows` rows, a sentence
        says that the others are in `whole`.
        """
        self._parts += tables_html(columns, most_rows, self.unit)
        count = row_count(columns)
        if count > most_rows:
            self.text(f"These are the first {most_rows:,} of {count:,} rows. The others are in {whole}.")

    def control_table(self, columns: Mapping[str, Any], misses: Array) -> None:
        """Add the table of the control to the opening, and say what its `misses` mean."""
        self._first_rows(columns, "More control")
        if np.isfinite(misses).any():
            self.text("A miss is what the observations and the other held heights give, less the given one.")
        else:
            self.text("There is no miss, because no second known height checks the control.")

    def _first_rows(self, columns: Mapping[str, Any], later_heading: str) -> None:
        """Add the first rows of a table, and keep the others for the end of the opening."""
        self.table(some_rows(columns, slice(_FIRST_ROWS)))
        if (more := row_count(columns) - _FIRST_ROWS) > 0:
            self._continued[later_heading] = some_rows(columns, slice(_FIRST_ROWS, None))
            self.text(f"After the heights, “{later_heading}” has {counted(more, 'further row')}.")

    def chart(self, description: str, draw: Chart, height: float = 3.2) -> None:
        """Add a chart that is `height` inches high. It is drawn only when the page is made."""
        in_unit = partial(_draw_in, self.unit, draw) if self.unit.is_feet else draw
        self._parts.append(Picture(description, in_unit, height))

    def when_shown(self, describe: Callable[[Report], None]) -> None:
        """Add a part that `describe` writes once the page is made. Its charts are not among `pictures`."""
        self._parts.append(describe)

    def remarks(self, except_codes: Collection[str] = ()) -> None:
        """Add a paragraph for each of the run's informative findings, except those with these codes."""
        for finding in self._findings:
            if finding.severity is Severity.INFO and finding.code not in except_codes:
                self.text(str(self.reword(finding)))

    @property
    def pictures(self) -> list[Picture]:
        return [part for part in self._parts if isinstance(part, Picture)]

    def html(self, progress: Progress = SILENT) -> str:
        """Return the whole page as HTML."""
        title = f"<title>{escape(self.title)}</title>"
        head = f'<head><meta charset="utf-8">{title}<style>{PAGE_CSS}</style></head>'
        return f'<!DOCTYPE html>\n<html lang="en">{head}<body>\n{self._styled(progress)}\n</body></html>\n'

    def save(self, path: str | Path) -> None:
        """Save the page as HTML. An existing file is replaced only once the new one is whole."""
        page = self.html()
        with replacing(Path(path)) as draft:
            draft.write_text(page, encoding="utf-8")

    def _repr_html_(self) -> str:
        return self._styled(SILENT)

    def _styled(self, progress: Progress) -> str:
        return f'<style>{CSS}</style>\n<div class="plumbline">\n{self.content(progress)}\n</div>'

    def content(self, progress: Progress = SILENT) -> str:
        """Return the HTML of the title, head, warnings and parts, without a style sheet."""
        lacking = missing(["matplotlib"])
        if lacking:
            self._findings.warn("The report", "it has no charts", install_advice(lacking), code="no_charts")
        parts = [
            f"<h1>{escape(self.title)}</h1>",
            *self._head(),
            *self._first_pages()._rendered(progress, has_charts=not lacking),
            *self._rendered(progress, has_charts=not lacking),
        ]
        return _ARROW_AMONG_RIGHT_TO_LEFT.sub("\u200e → ", "\n".join(parts))

    def _first_pages(self) -> Report:
        """Write the warnings with the faults first, and any rulings and opening after the first of them."""
        pages = Report(self.title, self._findings, self.unit)
        findings = sorted(self._findings.warnings, key=lambda finding: finding.code not in FAULT_CODES)
        warnings = [_warning(self.reword(finding), self.unit) for finding in findings]
        if self.opening is None:
            pages._parts += warnings
            return pages
        pages._parts += warnings[:_FIRST_WARNINGS]
        if later := warnings[_FIRST_WARNINGS:]:
            pages.text(f"After the heights, “More warnings” has {counted(len(later), 'further warning')}.")
        pages.heading(RULINGS_HEADING)
        if self.rulings:
            pages._first_rows(ruling_columns(self.rulings), "More decisions")
        else:
            pages.text("Nothing was left out, joined or held apart.")
        if self.rulings_scope:
            pages.text(self.rulings_scope)
        self.opening(pages)
        if later:
            pages.heading("More warnings")
            pages._parts += later
        for heading, columns in pages._continued.items():
            pages.heading(heading)
            pages.table(columns, MOST_LISTED)
        return pages

    def _head(self) -> list[str]:
        """Return the HTML of the facts and the verdict, or nothing for a report without facts."""
        if not self.facts:
            return []
        cells = [
            f'<td class="fact">{escape(name)}</td><td>{escape(text)}</td>'
            for name, text in self.facts.items()
        ]
        facts = "".join(f"<tr>{''.join(cells[first : first + 2])}</tr>" for first in range(0, len(cells), 2))
        verdict = self.verdict
        kind = "sound" if verdict.is_sound else "doubtful"
        if verdict.has_failed:
            kind = "failed"
        return [
            f'<table class="facts">{facts}</table>',
            f'<p class="verdict {kind}">{escape(verdict.line())}</p>',
        ]

    def _rendered(self, progress: Progress, has_charts: bool) -> list[str]:
        """Return the HTML of each part, drawing the charts and writing the deferred parts."""
        parts = []
        for part in self._parts:
            progress.check()
            if isinstance(part, str):
                parts.append(part)
            elif isinstance(part, Picture):
                if has_charts:
                    parts.append(part.html())
            else:
                section = Report(self.title, self._findings, self.unit)
                part(section)
                parts += section._rendered(progress, has_charts)
        return parts


def _draw_in(unit: LengthUnit, draw: Chart, figure: Any) -> None:
    draw(figure)
    unit.convert_chart(figure)


def _warning(finding: Finding, unit: LengthUnit) -> str:
    text, remedy = (escape(unit.sentence(part)) for part in (finding.text, finding.remedy))
    advice = f" <i>{remedy}</i>" if remedy else ""
    return f'<p class="warning"><b>{escape(finding.subject)}</b>: {text}.{advice}</p>'
