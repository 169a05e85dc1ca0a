"""Replaces files without ever losing one: the new ones are drafted beside the old, and swapped in whole."""

from __future__ import annotations

import ctypes
import errno
import json
import os
import re
import shutil
import sys
import time
import uuid
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..geodesy.errors import InputError
from .stage_folders import PREFIX, HiddenFolder, clear_killed_runs, version_of
from .stage_locks import Lock

_LOCK_ATTEMPTS = 20
_LOCK_PAUSE = 0.1  # seconds
_HIDDEN_ON_WINDOWS = 2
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
    folder = next((parent for parent in path.parents if parent.exists()), None)
    if folder is None:
        raise OSError(f"there is no drive {path.anchor}")
    if path.exists() and not path.is_file():
        raise OSError("it is a folder or a device")
    if not folder.is_dir():
        raise OSError(f"{folder} is not a folder")
    if path.exists() and not os.access(path, os.W_OK):
        raise OSError("it is read-only")
    probe = folder / f"{PREFIX}{uuid.uuid4().hex[:8]}"
    try:
        probe.mkdir()  # on Windows, os.access says yes to every folder
    except OSError as error:
        if isinstance(error, PermissionError) or error.errno == errno.EROFS:
            raise OSError("its folder is read-only") from error
        raise
    with suppress(OSError):
        probe.rmdir()


def folded(path: str | Path) -> str:
    """Return a path in lower case where the system ignores letter case, as Windows and macOS do."""
    return str(path).lower() if sys.platform in ("win32", "darwin") else str(path)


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
    """A hidden folder beside a destination. What is written to `drafts` can be swapped in, and out again.

    One run at a time has a destination's stage. Another waits for two seconds, and then raises OSError.
    """

    def __init__(self, destination: Path) -> None:
        self.folder = destination.parent
        self._made = [parent for parent in destination.parents if not parent.exists()]
        self.folder.mkdir(parents=True, exist_ok=True)
        clear_killed_runs(self.folder)
        name = zlib.crc32(os.fsencode(folded(destination.name)))
        self._hidden = HiddenFolder(self.folder / f"{PREFIX}{name:08x}")
        self.drafts = self._hidden.drafts
        self.backups = self._hidden.backups
        self._swapped: list[str] = []
        self._drafted: dict[str, str] = {}
        self._lock: Lock | None = None
        try:
            self._lock = self._take_lock()
            self._hidden.recover()
        except OSError:
            self.abandon()
            raise
        try:
            self.drafts.mkdir()
            self.backups.mkdir()
        except OSError:
            self.close()
            raise

    def _take_lock(self) -> Lock:
        """Make the hidden folder, and lock it."""
        for _ in range(_LOCK_ATTEMPTS):
            # Files keep the rights of the folder that they were made in, and tempfile's are private.
            with suppress(FileExistsError):
                self._hidden.path.mkdir()
            if sys.platform == "win32":
                ctypes.windll.kernel32.SetFileAttributesW(str(self._hidden.path), _HIDDEN_ON_WINDOWS)
            try:
                return Lock(self._hidden.lock_file)
            except (BlockingIOError, FileNotFoundError, PermissionError):
                time.sleep(_LOCK_PAUSE)
        raise OSError(f"another run is saving to it, through the folder {self._hidden.path.name}")

    def check_drafts(self) -> None:
        """Raise OSError if a full disk may have cut any draft short."""
        for draft in self.drafts.iterdir():
            check_not_cut(draft)

    def start_journal(self) -> None:
        """Note that the destination is about to change, so that the backups outlast a kill."""
        self._hidden.idle_journal.write_text(json.dumps(self._drafted), encoding="utf-8")
        self._hidden.idle_journal.rename(self._hidden.journal)

    def swap_in(self, outdated: Iterable[str] = ()) -> None:
        """Move every draft into place, and take away the `outdated` files that no draft replaces."""
        self._drafted = {draft.name: version_of(draft) for draft in sorted(self.drafts.iterdir())}
        names = [*self._drafted, *(name for name in outdated if name not in self._drafted)]
        for name in names:
            check_not_open(self.folder / name)
        self.start_journal()
        for name in names:
            self._swap(name)
        self._hidden.journal.rename(self._hidden.idle_journal)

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
        try:
            if self._swapped and self._hidden.idle_journal.exists():
                self._hidden.idle_journal.rename(self._hidden.journal)
            while self._swapped:
                self._hidden.put_back(self._swapped.pop())
        except OSError:
            self.abandon()
            raise

    def abandon(self) -> None:
        """Leave whatever is half done to the next run that saves in this folder."""
        if self._lock:
            self._hidden.leave(self._lock)
            self._lock = None
        for folder in self._made:
            with suppress(OSError):
                folder.rmdir()  # only if nothing came of it

    def close(self) -> None:
        """Delete the drafts and backups, and any folder that was made for them and stayed empty."""
        if self._lock:
            self._hidden.empty()
        self.abandon()


@contextmanager
def replacing(path: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Yield the path of a draft to write to, which takes the place of `path` if all goes well.

    The `outdated` files beside it are then taken away.
    """
    target = path.resolve()
    try:
        check_may_write(target)
        stage = Stage(target)
        try:
            yield stage.drafts / target.name
            stage.check_drafts()
            stage.swap_in(outdated)
        except BaseException:
            stage.swap_out()
            stage.close()
            raise
        stage.close()
    except OSError as error:
        raise not_written("The file", path, error) from error
