"""A self-contained HTML report. Everything passed in is text; nothing is taken as markup."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from ..geodesy.progress import SILENT, Progress
from ..tables.model.findings import Finding, Findings, Severity
from ..tables.staging import replacing
from .charts import Chart, image_address
from .libraries import install_advice, missing
from .style_sheet import CSS, PAGE_CSS
from .verdict import Checks, Verdict

MOST_ROWS = 500
MOST_LISTED = 10_000  # of a network's stations and observations
_LONGEST_UNBROKEN = 30  # characters in a cell
_PAGE_WIDTH = 140  # characters of a table that fit on A4 in small print
_WIDE = 110  # from where a table needs that
_PADDING = 2  # characters


class Numbers(NamedTuple):
    """A column of a report's table, with the decimals to show."""

    values: Any
    decimals: int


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
        return f'<figure><img alt="{text}" src="{source}"><figcaption>{text}</figcaption></figure>'


def number(value: Any, decimals: int) -> str:
    """Format a number with so many decimals, or return "" if there is no finite value."""
    if value is None or not math.isfinite(value):
        return ""
    rounded = round(float(value), decimals) + 0.0  # turns -0.0 into 0.0
    return f"{rounded:.{decimals}f}"


def counted(count: Any, noun: str) -> str:
    """Return a count with its noun, as in '1 row' or '1,200 rows'."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


class _Cells(NamedTuple):
    """A column's heading and cells as HTML, and the characters that it needs across."""

    html: list[str]
    width: int


def _cells(heading: str, column: Numbers | Sequence[Any], most_rows: int) -> _Cells:
    """Format a column's heading and its first `most_rows` cells as HTML."""
    if isinstance(column, Numbers):
        texts = [number(value, column.decimals) for value in column.values[:most_rows]]
        cells = [f'<th class="number">{escape(heading)}</th>']
        cells += [f'<td class="number">{text}</td>' for text in texts]
    else:
        texts = [str(value or "") for value in column[:most_rows]]
        cells = [f"<th>{escape(heading)}</th>"]
        for text in texts:
            kind = ' class="prose"' if len(text) > _LONGEST_UNBROKEN else ""
            cells.append(f"<td{kind}>{escape(text)}</td>")
    widest = max(map(len, [*texts, *heading.split()]), default=0)
    return _Cells(cells, min(widest, _LONGEST_UNBROKEN) + _PADDING)


def _is_empty(column: Numbers | Sequence[Any]) -> bool:
    """Return whether this is a column of numbers that has rows, but no value in any."""
    if not isinstance(column, Numbers) or not len(column.values):
        return False
    return not any(number(value, 0) for value in column.values)


def _fitting_the_page(columns: list[_Cells]) -> list[list[_Cells]]:
    """Divide a table that is too wide for paper into several, which each start with its first column."""
    first, *others = columns
    tables = [[first]]
    for column in others:
        if sum(cells.width for cells in (*tables[-1], column)) > _PAGE_WIDTH:
            tables.append([first])
        tables[-1].append(column)
    return tables


class Report:
    """A page that is built part by part, under its head, verdict and warnings. A notebook shows it.

    `facts` make up the head. `reword` puts a finding's parameters and choices into words.
    """

    def __init__(self, title: str, findings: Findings) -> None:
        self._title = title
        self._findings = findings
        self._parts: list[str | Picture | Callable[[Report], None]] = []
        self.facts: dict[str, str] = {}
        self.reword: Callable[[Finding], Finding] = lambda finding: finding
        self.checks: Checks | None = None
        self.worst_error: float | None = None
        self.failed_sections = 0

    @property
    def verdict(self) -> Verdict:
        return Verdict(len(self._findings.warnings), self.checks, self.worst_error, self.failed_sections)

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
        self._parts.append(f"<p>{escape(text)}</p>")

    def table(
        self, columns: Mapping[str, Any], most_rows: int = MOST_ROWS, whole: str = "the result layer"
    ) -> None:
        """Add a table of columns by heading, each of which is `Numbers` or a sequence of texts.

        A column of numbers without any value is left out. If there are more than `most_rows` rows, a sentence
        says that the others are in `whole`.
        """
        first_heading, *_ = columns
        cells = [
            _cells(heading, column, most_rows)
            for heading, column in columns.items()
            if heading == first_heading or not _is_empty(column)
        ]
        for part in _fitting_the_page(cells):
            head, *rows = (f"<tr>{''.join(row)}</tr>" for row in zip(*(column.html for column in part)))
            body = "\n".join(rows)
            table = f"<table><thead>{head}</thead>\n{body}\n</table>"
            kind = "table wide" if sum(column.width for column in part) > _WIDE else "table"
            self._parts.append(f'<div class="{kind}">{table}</div>')
        first = next(iter(columns.values()))
        count = len(first.values if isinstance(first, Numbers) else first)
        if count > most_rows:
            self.text(f"These are the first {most_rows:,} of {count:,} rows. The others are in {whole}.")

    def chart(self, description: str, draw: Chart, height: float = 3.2) -> None:
        """Add a chart that is `height` inches high. It is drawn only when the page is made."""
        self._parts.append(Picture(description, draw, height))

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
        title = f"<title>{escape(self._title)}</title>"
        head = f'<head><meta charset="utf-8">{title}<style>{PAGE_CSS}</style></head>'
        return f'<!DOCTYPE html>\n<html lang="en">{head}<body>\n{self._body(progress)}\n</body></html>\n'

    def save(self, path: str | Path) -> None:
        """Save the page as HTML. An existing file is replaced only once the new one is whole."""
        page = self.html()
        with replacing(Path(path)) as draft:
            draft.write_text(page, encoding="utf-8")

    def _repr_html_(self) -> str:
        return self._body(SILENT)

    def _body(self, progress: Progress) -> str:
        """Return the HTML of the title, head, warnings and parts, with their style sheet."""
        lacking = missing(["matplotlib"])
        if lacking:
            self._findings.warn("The report", "it has no charts", install_advice(lacking), code="no_charts")
        parts = [
            f"<h1>{escape(self._title)}</h1>",
            *self._head(),
            *(["<h2>Findings</h2>"] if self.facts and self._findings.warnings else []),
            *(_warning(self.reword(finding)) for finding in self._findings.warnings),
            *self._rendered(progress, has_charts=not lacking),
        ]
        content = "\n".join(parts)
        return f'<style>{CSS}</style>\n<div class="plumbline">\n{content}\n</div>'

    def _head(self) -> list[str]:
        """Return the HTML of the facts and the verdict, or nothing for a report without facts."""
        if not self.facts:
            return []
        facts = "".join(
            f"<dt>{escape(name)}</dt><dd>{escape(text)}</dd>" for name, text in self.facts.items()
        )
        verdict = self.verdict
        kind = "sound" if verdict.is_sound else "doubtful"
        if verdict.has_failed:
            kind = "failed"
        return [f"<dl>{facts}</dl>", f'<p class="verdict {kind}">{escape(verdict.line())}</p>']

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
                section = Report(self._title, self._findings)
                part(section)
                parts += section._rendered(progress, has_charts)
        return parts


def _warning(finding: Finding) -> str:
    remedy = f" <i>{escape(finding.remedy)}</i>" if finding.remedy else ""
    return f'<p class="warning"><b>{escape(finding.subject)}</b>: {escape(finding.text)}.{remedy}</p>'
