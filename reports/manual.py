"""The manual as pages for a browser, so that Help works offline. It knows the Markdown that docs/ uses."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterator
from html import escape
from pathlib import Path

from .libraries import ROOT

_CSS = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 60em; margin: 2em auto; padding: 0 1em; color: #222 }
table { border-collapse: collapse; margin: 1em 0 } img { max-width: 100% }
th, td { border-bottom: 1px solid #ddd; padding: .25em .6em; text-align: left; vertical-align: top }
code, pre { background: #f3f3f3; font-size: 90% } pre { padding: .7em; overflow: auto }
"""
_INLINE = re.compile(
    r"`(?P<code>[^`]+)`|(?P<image>!)?\[(?P<text>[^\]]+)\]\((?P<link>[^)\s]+)\)"
    r"|\\(?P<escaped>[*|_])|\*\*(?P<strong>.+?)\*\*|\*(?P<stressed>[^*\s][^*]*)\*",
    re.DOTALL,
)
_ITEM = re.compile(r"^(?:-|\d+\.) +", re.MULTILINE)


def page_in(folder: Path, name: str) -> Path:
    """Write the whole manual into `folder` unless it is there, and return the path of one page.

    `name` has no suffix, as in docs/data.
    """
    if not (folder / "README.html").exists():
        for source in (
            *ROOT.glob("docs/*"),
            ROOT / "LICENSE",
            ROOT / "examples/README.md",
            ROOT / "README.md",
        ):
            target = folder / source.relative_to(ROOT)
            target.parent.mkdir(parents=True, exist_ok=True)
            if source.suffix == ".md":
                target.with_suffix(".html").write_text(
                    html_of(source.read_text(encoding="utf-8")), encoding="utf-8"
                )
            elif source.is_file():
                shutil.copyfile(source, target)
    return folder / f"{name}.html"


def html_of(markdown: str) -> str:
    """Convert a page of the manual from Markdown to HTML."""
    body = "\n".join(_blocks(re.sub(r"<!--.*?-->", "", markdown)))
    head = f'<meta charset="utf-8"><title>Plumbline</title><style>{_CSS}</style>'
    return f'<!DOCTYPE html>\n<html lang="en">{head}\n{body}\n'


def _blocks(markdown: str) -> Iterator[str]:
    """Yield the HTML of each block of code, and of each block of text between empty lines."""
    for number, part in enumerate(re.split(r"^ *```\w*\n", markdown, flags=re.MULTILINE)):
        if number % 2:
            yield f"<pre>{escape(part)}</pre>"
        else:
            yield from (_block(block.strip()) for block in re.split(r"\n\s*\n", part) if block.strip())


def _block(text: str) -> str:
    """Convert one heading, table, list or paragraph to HTML."""
    if heading := re.fullmatch(r"(#+) (.*)", text):
        marks, title = heading.groups()
        anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
        return f'<h{len(marks)} id="{anchor}">{_inline(title)}</h{len(marks)}>'
    if text.startswith("|"):
        head, _, *rows = (re.split(r"(?<!\\)\|", line.strip())[1:-1] for line in text.splitlines())
        lines = [_row("th", head), *(_row("td", cells) for cells in rows)]
        return f"<table>{''.join(lines)}</table>"
    if _ITEM.match(text):
        items = "".join(f"<li>{_inline(item)}</li>" for item in _ITEM.split(text)[1:])
        first, _, _ = text.partition(".")
        return f"<ul>{items}</ul>" if text.startswith("-") else f'<ol start="{first}">{items}</ol>'
    return f"<p>{_inline(text)}</p>"


def _row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_inline(cell.strip())}</{tag}>" for cell in cells) + "</tr>"


def _inline(text: str) -> str:
    """Escape a text, and convert the code, links, images and emphasis in it to HTML."""
    return _INLINE.sub(_marked_up, escape(text, quote=False))


def _marked_up(match: re.Match[str]) -> str:
    """Return the HTML for one match of `_INLINE`."""
    if match["code"]:
        return "<code>" + match["code"].replace("\\|", "|") + "</code>"
    if match["image"]:
        return f'<img alt="{match["text"]}" src="{match["link"]}">'
    if match["link"]:
        address = re.sub(r"\.md(?=#|$)", ".html", match["link"])
        return f'<a href="{address}">{_INLINE.sub(_marked_up, match["text"])}</a>'
    if match["escaped"]:
        return match["escaped"]
    tag = "b" if match["strong"] else "i"
    return f"<{tag}>{_INLINE.sub(_marked_up, match['strong'] or match['stressed'])}</{tag}>"
