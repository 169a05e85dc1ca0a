"""Writes a call of qgis_process, for a POSIX shell or for Windows' command prompt."""

from __future__ import annotations

import os
import re
import shlex
import shutil
from collections.abc import Callable, Sequence
from pathlib import PureWindowsPath

_WINDOWS_NAMES = ("qgis_process-qgis-ltr.bat", "qgis_process-qgis.bat")
_TAKEN_BY_CMD = "&|<>^()"
# A PDF would break a longer line by itself, and what is copied from there would no longer run.
_WIDTH = 100  # characters
_BEFORE_A_WORD = re.compile(r"(?<![^\W_])(?=[^\W_])")


def program_name(is_windows: bool) -> str:
    """Return what qgis_process is called on this computer.

    On Windows it is named after the folder of the running QGIS, such as apps/qgis-ltr. Debian has a wrapper,
    which fails in release 12, beside the program itself.
    """
    if not is_windows:
        return "qgis_process.bin" if shutil.which("qgis_process.bin") else "qgis_process"
    package = PureWindowsPath(os.environ.get("QGIS_PREFIX_PATH", "")).name.lower()
    if re.fullmatch(r"qgis[\w-]*", package):
        return f"qgis_process-{package}.bat"
    return next((name for name in _WINDOWS_NAMES if _is_on_path(name)), _WINDOWS_NAMES[0])


def _is_on_path(name: str) -> bool:
    return any(os.path.isfile(os.path.join(folder, name)) for folder in os.get_exec_path())


def pieces_of(text: str, quoted: Callable[[str], str] = shlex.quote) -> list[str]:
    """Cut a text into pieces that fit a printed line once they are `quoted`.

    Each piece but the first starts with a letter or a digit.
    """
    pieces = [""]
    for part in _BEFORE_A_WORD.split(text):
        if pieces[-1] and len(quoted(pieces[-1] + part)) > _WIDTH:
            pieces.append("")
        pieces[-1] += part
    return pieces


def command_line(start: str, arguments: Sequence[str], is_windows: bool) -> str:
    """Write a command with one argument to a line. A long argument goes on in the next lines."""
    if not is_windows:
        quoted = ("\\\n".join(map(shlex.quote, pieces_of(argument))) for argument in arguments)
        return " \\\n  ".join([start, *quoted])
    command = start
    for argument in arguments:
        first, *others = pieces_of(" ".join(argument.splitlines()), repr)
        command += " " if _is_quote_open(command) else " ^\n  "
        command += _quoted_for_windows(first, _is_quote_open(command))
        for piece in others:
            # After ^, cmd takes the first sign of a line as text, so that must not be a quotation mark.
            command += piece[0] if _is_quote_open(command) else f"^\n{piece[0]}"
            command += _quoted_for_windows(piece[1:], _is_quote_open(command))
    return command


def _is_quote_open(command: str) -> bool:
    """Return whether cmd is within quotation marks here. It then takes ^ as text, so the line must go on."""
    return command.count('"') % 2 == 1


def _quoted_for_windows(argument: str, differ: bool) -> str:
    """Quote an argument so that it passes through cmd and a batch file, and reaches the program whole.

    The program reads a backslash and a quotation mark as text, while cmd counts every quotation mark. After
    each such pair, the two therefore `differ` on what is within quotation marks, or agree again. A space
    must be within them for the program, and a sign such as & for cmd. A % must be outside them for cmd,
    where ^ keeps it from starting a variable.
    """
    quoted = ""
    is_within = False  # for the program
    for letter in argument:
        if letter == '"':
            quoted = _before_a_quotation_mark(quoted) + '\\"'
            differ = not differ
            continue
        must_be_within = differ if letter == "%" else not (differ and letter in _TAKEN_BY_CMD)
        if must_be_within != is_within:
            quoted = _before_a_quotation_mark(quoted) + '"'
            is_within = must_be_within
        quoted += "^%" if letter == "%" else letter
    return _before_a_quotation_mark(quoted) + '"' if is_within else quoted


def _before_a_quotation_mark(text: str) -> str:
    """Double the backslashes at the end of a text, which would else make a following mark plain text."""
    return re.sub(r"(\\+)$", r"\1\1", text)
