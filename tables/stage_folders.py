"""The hidden folders through which files are replaced, and how a killed run's folder is cleared."""

from __future__ import annotations

import json
import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from .stage_locks import Lock

PREFIX = ".plumbline-"


def version_of(path: Path) -> str:
    """Return a text that changes whenever the file is written or replaced. A missing file has none."""
    try:
        status = path.stat()
    except OSError:
        return ""
    return f"{status.st_size} bytes at {status.st_mtime_ns}"


class HiddenFolder:
    """The folder in which one destination's new files wait, and to which its old ones are moved.

    A journal in it says that the destination is neither wholly old nor wholly new. It lists the drafts.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.folder = path.parent
        self.drafts = path / "new"
        self.backups = path / "old"
        self.journal = path / "journal"
        self.idle_journal = path / "idle"  # the journal before and after the swap
        self.lock_file = path / "lock"

    def recover(self) -> None:
        """Take back what a killed run had half done, and empty the folder. The caller holds the lock."""
        old_names = [backup.name for backup in self.backups.glob("*")]
        if self.journal.exists():
            drafted = json.loads(self.journal.read_text(encoding="utf-8"))
        elif any((self.drafts / name).exists() and not (self.folder / name).exists() for name in old_names):
            drafted = {name: version_of(self.folder / name) for name in old_names}  # 1.1.0 kept no journal
        else:
            self.empty()
            return
        arrived = [name for name in drafted if not (self.drafts / name).exists()]
        names = {*arrived, *old_names}
        if all(version_of(self.folder / name) in ("", drafted.get(name)) for name in names):
            for name in names:
                self.put_back(name)
        elif old_names:  # someone has written there since, so nothing may be overwritten or thrown away
            self.backups.rename(self.folder / f"plumbline-backup-{uuid.uuid4().hex[:8]}")
        self.empty()

    def put_back(self, name: str) -> None:
        """Return a file that was swapped in to the drafts, and its backup to its place.

        Each step leaves a state that `recover` can go on from.
        """
        target = self.folder / name
        if target.exists():
            os.rename(target, self.drafts / name)
        if (self.backups / name).exists():
            os.rename(self.backups / name, target)

    def empty(self) -> None:
        """Delete all but the lock file."""
        for journal in (self.journal, self.idle_journal):
            with suppress(OSError):
                journal.unlink()
        shutil.rmtree(self.backups, ignore_errors=True)
        shutil.rmtree(self.drafts, ignore_errors=True)

    def leave(self, lock: Lock) -> None:
        """Lift the lock, and remove the folder if it is empty."""
        lock.release()
        with suppress(OSError):
            self.path.rmdir()


def clear_killed_runs(folder: Path) -> None:
    """Restore the files in a folder that a killed run left half swapped, and remove its hidden folders."""
    with suppress(OSError):
        for hidden in map(HiddenFolder, list(folder.glob(f"{PREFIX}????????"))):
            with suppress(OSError, ValueError):  # a run that is alive holds its lock
                lock = Lock(hidden.lock_file)
                try:
                    if lock.is_proof:
                        hidden.recover()
                finally:
                    hidden.leave(lock)
