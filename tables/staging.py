"""Replaces files without ever losing one: the new ones are drafted beside the old, and swapped in whole."""

from __future__ import annotations

import errno
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..geodesy.errors import InputError

_PROBE = bytes(8192)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_SHARING_VIOLATIONS = (32, 33)  # Windows' codes; its texts are translated


class FileInUse(OSError):
    """Another program has the file open."""


def _lock_files(path: Path) -> list[Path]:
    """Return the lock files by which LibreOffice and Microsoft Office would mark this file as open."""
    return [path.with_name(f".~lock.{path.name}#"), path.with_name(f"~${path.name}")]


def _holding_program(path: Path) -> str | None:
    """Return the name of another program that has the file open, as far as Linux lists it.

    Linux would let the file be replaced under that program.
    """
    for process in Path("/proc").glob("[0-9]*"):
        if process.name == str(os.getpid()):
            continue
        with suppress(OSError):
            for handle in (process / "fd").iterdir():
                with suppress(OSError):
                    if os.readlink(handle) == str(path):
                        return (process / "comm").read_text().strip()
    return None


def _is_locked(path: Path) -> bool:
    """Return whether another program holds a lock on the file."""
    if sys.platform == "win32":  # there, the swap itself fails
        return False
    import fcntl

    with path.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, BlockingIOError)
    return False


def check_not_open(path: Path) -> None:
    """Raise OSError if another program has this file open. This is not for databases, which are shared."""
    if not path.is_file():
        return
    for lock in _lock_files(path):
        if lock.exists():
            raise FileInUse(f"another program has it open, as its lock file '{lock.name}' shows")
    if program := _holding_program(path):
        raise FileInUse(f"another program has it open ({program})")
    if _is_locked(path):
        raise FileInUse("another program has it open")


def check_may_write(path: Path) -> None:
    """Raise OSError if the file or its folder may not be written. A missing folder will be made."""
    folder = next(parent for parent in path.parents if parent.exists())
    if path.exists() and not path.is_file():
        raise OSError("it is a folder or a device")
    if not folder.is_dir():
        raise OSError(f"{folder} is not a folder")
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise OSError("it or its folder is read-only")


def check_not_cut(path: Path) -> None:
    """Raise OSError if the disk is full at this file's end. Some of GDAL's writers stop there silently."""
    size = path.stat().st_size
    with path.open("ab", buffering=0) as file:
        for _ in range(2):  # the first write may be taken in part
            file.write(_PROBE)
        file.truncate(size)
        os.fsync(file.fileno())


def not_written(subject: str, place: object, cause: BaseException | str) -> InputError:
    """Return the error for a destination that could not be written, with a remedy that fits the cause."""
    reason = str(getattr(cause, "strerror", None) or cause).rstrip(". ")
    is_full = getattr(cause, "errno", None) in _NO_ROOM
    is_in_use = isinstance(cause, FileInUse) or getattr(cause, "winerror", None) in _SHARING_VIOLATIONS
    # What GDAL and SQLite report comes through QGIS as text alone, without a code.
    if is_full or re.search("space|full|quota|too large", reason, re.IGNORECASE):
        remedy = "Make room, or choose another disk."
    elif is_in_use or re.search("another pro|locked", reason, re.IGNORECASE):
        remedy = "Close it there, or choose another destination."
    else:
        remedy = "Choose another destination."
    return InputError(f"{subject} cannot be written to {place}: {reason}. Nothing was changed. {remedy}")


class Stage:
    """A hidden folder beside a destination. What is written to `drafts` can be swapped in, and out again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._made = [parent for parent in (folder, *folder.parents) if not parent.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        self._hidden = Path(tempfile.mkdtemp(prefix=".plumbline-", dir=folder))
        self.drafts = self._hidden / "new"
        self.backups = self._hidden / "old"
        self._swapped: list[str] = []
        try:
            self.drafts.mkdir()
            self.backups.mkdir()
        except OSError:
            self.close()
            raise

    def check_drafts(self) -> None:
        """Raise OSError if a full disk may have cut any draft short."""
        for draft in self.drafts.iterdir():
            check_not_cut(draft)

    def swap_in(self, outdated: Iterable[str] = ()) -> None:
        """Move every draft into place, and take away the `outdated` files that no draft replaces."""
        drafted = sorted(draft.name for draft in self.drafts.iterdir())
        names = [*drafted, *(name for name in outdated if name not in drafted)]
        for name in names:
            check_not_open(self.folder / name)
        for name in names:
            self._swap(name)

    def _swap(self, name: str) -> None:
        """Move the file of this name to the backups, and its draft, if there is one, into its place."""
        draft = self.drafts / name
        target = self.folder / name
        if target.is_dir():
            raise OSError(f"{name} is a folder")
        if target.exists():
            if draft.exists():
                with suppress(OSError):
                    shutil.copymode(target, draft)
            os.replace(target, self.backups / name)
        self._swapped.append(name)
        if draft.exists():
            os.replace(draft, target)

    def swap_out(self) -> None:
        """Put everything back as it was. If this fails, do not close the stage: it holds the backups."""
        while self._swapped:
            name = self._swapped.pop()
            (self.folder / name).unlink(missing_ok=True)
            if (self.backups / name).exists():
                os.rename(self.backups / name, self.folder / name)

    def close(self) -> None:
        """Delete the drafts and backups, and any folder that was made for them and stayed empty."""
        shutil.rmtree(self._hidden, ignore_errors=True)
        for folder in self._made:
            with suppress(OSError):
                folder.rmdir()  # only if nothing came of it


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield the path of a draft to write to, which takes the place of `path` if all goes well."""
    target = path.resolve()
    try:
        check_may_write(target)
        stage = Stage(target.parent)
        try:
            yield stage.drafts / target.name
            stage.check_drafts()
            stage.swap_in()
        except BaseException:
            stage.swap_out()
            stage.close()
            raise
        stage.close()
    except OSError as error:
        raise not_written("The file", path, error) from error
