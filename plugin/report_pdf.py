"""Lays a report out on paper and saves it as a PDF, with what every Qt has and without a browser."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterator
from pathlib import Path

from qgis.PyQt.QtCore import QBuffer, QByteArray, QLocale, QMarginsF, QRectF, QSizeF, Qt, QUrl
from qgis.PyQt.QtGui import (
    QFont,
    QImage,
    QImageReader,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)

from ..geodesy.progress import SILENT, Progress
from ..reports.report import Report
from ..tables.staging import replacing

# Sizes are in pixels, of which an inch has 96. Qt knows only a part of CSS, so paper has rules of its own.
_PER_INCH = 96
_MARGIN = 56
_FOOTER = 22
_LEAST_UNDER_HEADING = 90
_PICTURE_DOTS = 1800  # across a chart that is stored as a drawing
_BEHIND_CODE = "#f6f6f6"  # by which its lines are also recognised
_CSS = """
h1 { font-size: large; margin: 0 0 6px 0 }
h2 { font-size: medium; margin: 12px 0 3px 0; color: #0072b2 }
h3 { font-size: small; margin: 9px 0 2px 0 }
p { margin: 3px 0 }
table { border-collapse: collapse; margin: 3px 0 }
th, td { font-size: 9px; padding: 1px 4px; border-bottom: 1px solid #dddddd }
th { background-color: #eeeeee; text-align: left; vertical-align: bottom }
.wide th, .wide td { font-size: 8px; padding: 1px 3px }
.number { text-align: right }
td.number { white-space: nowrap }
.facts td { font-size: 10px; border-bottom: 0 solid #ffffff; padding: 0 10px 0 0 }
.fact, .figure { color: #555555; font-size: 10px }
pre { font-family: 'DejaVu Sans Mono', Consolas, Menlo, monospace; font-size: 9px; white-space: pre-wrap }
.warning { background-color: #fff4e0 }
.verdict { font-weight: bold; font-size: 13px; margin: 8px 0; background-color: #fbe3b0 }
.sound { background-color: #c9ece2 }
.failed { background-color: #f6cdb0 }
"""
_PICTURE = re.compile(r'<img alt="[^"]*" src="data:image/[\w+]+;base64,(?P<data>[^"]*)">')
_SVG_FONT = re.compile(rb"font: (?:\w+ )*?([\d.]+px) ")  # a shorthand that Qt does not read


def save_pdf(report: Report, path: Path, progress: Progress = SILENT) -> None:
    """Save a report on the paper of the user's country. A file is replaced only once the new one is whole."""
    is_letter = QLocale.system().name().endswith(("_US", "_CA"))
    paper = QPageSize(QPageSize.PageSizeId.Letter if is_letter else QPageSize.PageSizeId.A4)
    sheet = paper.sizePixels(_PER_INCH)
    body = QSizeF(sheet.width() - 2 * _MARGIN, sheet.height() - 2 * _MARGIN - _FOOTER)
    pdf = QBuffer()
    pdf.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(pdf)
    writer.setTitle(report.title)
    writer.setResolution(_PER_INCH)
    writer.setPageSize(paper)
    writer.setPageMargins(QMarginsF(0, 0, 0, 0))
    document = _document(report.content(progress), body, writer)
    # The invisible mark keeps the date out of a project's name that is written from the right.
    footer = "\u200e · ".join(
        filter(None, (report.title, report.facts.get("Project"), report.facts.get("Date")))
    )
    painter = QPainter(writer)
    try:
        for page in progress.each(range(document.pageCount())):
            if page:
                writer.newPage()
            _draw_page(painter, document, page, footer)
    finally:
        painter.end()
    with replacing(path) as draft:
        draft.write_bytes(bytes(pdf.data()))


def _document(html: str, body: QSizeF, writer: QPdfWriter) -> QTextDocument:
    """Lay the HTML out on pages whose text has the size `body`."""
    document = QTextDocument()
    document.setUndoRedoEnabled(False)
    document.documentLayout().setPaintDevice(writer)
    document.setDocumentMargin(0)
    document.setDefaultStyleSheet(f"{_CSS} pre {{ background-color: {_BEHIND_CODE} }}")
    font = QFont()
    font.setPixelSize(11)
    font.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)  # a ligature would hide "fi" from a search
    document.setDefaultFont(font)
    from_the_left = document.defaultTextOption()  # whatever the script of a cell's first name
    from_the_left.setTextDirection(Qt.LayoutDirection.LeftToRight)
    document.setDefaultTextOption(from_the_left)
    images: dict[str, QImage] = {}

    def sized(picture: re.Match[str]) -> str:
        name = f"chart{len(images)}"
        image = images[name] = _image(base64.b64decode(picture["data"]))
        room = QSizeF(body.width(), 0.9 * body.height())
        size = QSizeF(image.size()).scaled(room, Qt.AspectRatioMode.KeepAspectRatio)
        return f'<img src="{name}" width="{int(size.width())}" height="{int(size.height())}">'

    # After an empty last cell, Qt would leave no space under the table.
    document.setHtml(_PICTURE.sub(sized, html).replace("></td></tr>", ">&nbsp;</td></tr>"))
    for name, image in images.items():
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
    document.setPageSize(body)
    _keep_headings_with_their_text(document)
    return document


def _image(data: bytes) -> QImage:
    """Read a chart. One with names in other scripts is a drawing, whose letters Qt then sets and joins."""
    is_drawing = data.startswith(b"<")
    source = QBuffer()
    source.setData(QByteArray(_SVG_FONT.sub(rb"font-size: \1; font-family: ", data) if is_drawing else data))
    reader = QImageReader(source)
    if is_drawing:
        reader.setScaledSize(reader.size() * (_PICTURE_DOTS / max(reader.size().width(), 1)))
    return reader.read()


def _headings(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        if block.blockFormat().headingLevel():
            yield block
        block = block.next()


def _last_kept_with(heading: QTextBlock) -> QTextBlock:
    """Return the first block of text under a heading, or the last line of the code that starts there.

    Code stays on one page, since a footer in the middle would be copied with it.
    """
    block = heading.next()
    while block.blockFormat().headingLevel() or (_is_code(block) and _is_code(block.next())):
        block = block.next()
    return block


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().background().color().name() == _BEHIND_CODE


def _keep_headings_with_their_text(document: QTextDocument) -> None:
    """Start a new page with a heading that would stand at the foot of one, or apart from what it heads."""
    layout = document.documentLayout()
    height = document.pageSize().height()
    for heading in list(_headings(document)):
        top = layout.blockBoundingRect(heading).top()
        following = layout.blockBoundingRect(_last_kept_with(heading)).bottom()
        if max(following, top + _LEAST_UNDER_HEADING) // height > top // height:
            on_new_page = heading.blockFormat()
            on_new_page.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
            QTextCursor(heading).setBlockFormat(on_new_page)
            document.setPageSize(document.pageSize())  # Qt's own partial layout would lose later paragraphs


def _draw_page(painter: QPainter, document: QTextDocument, page: int, footer: str) -> None:
    """Draw a page, counted from 0, with the footer and its number."""
    body = document.pageSize()
    painter.save()
    painter.translate(_MARGIN, _MARGIN - page * body.height())
    # A line of another page that touches this rectangle would be written too, unseen but found by a search.
    shown = QRectF(0, page * body.height(), body.width(), body.height()).adjusted(0, 0.1, 0, -0.1)
    document.drawContents(painter, shown)
    painter.restore()
    font = QFont()
    font.setPixelSize(9)
    painter.setFont(font)
    line = QRectF(_MARGIN, _MARGIN + body.height(), body.width(), _FOOTER)
    text = painter.fontMetrics().elidedText(footer, Qt.TextElideMode.ElideMiddle, int(0.85 * body.width()))
    align = Qt.AlignmentFlag
    painter.drawText(line, align.AlignLeft | align.AlignBottom, text)
    painter.drawText(line, align.AlignRight | align.AlignBottom, f"{page + 1} / {document.pageCount()}")
