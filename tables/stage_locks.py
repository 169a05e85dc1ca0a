"""A lock that says that a run is saving. The system lifts it when that run ends, even by being killed."""

from __future__ import annotations

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path

_TAKEN = (errno.EAGAIN, errno.EACCES)


def _lock(handle: int) -> None:
    """Lock an open file without waiting, or raise OSError."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)


class Lock:
    """Holds the lock file at `path`, and raises BlockingIOError if another run or thread holds it.

    Some network drives have no locks. There, `is_proof` is false, since another run may think the same.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = path.open("ab")
        self.is_proof = True
        try:
            _lock(self._file.fileno())
        except OSError as error:
            if sys.platform == "win32" or error.errno in _TAKEN:  # Windows has locks on every drive
                self._file.close()
                raise BlockingIOError from error
            self.is_proof = False
        if not self._is_in_place():  # its last holder has deleted it meanwhile
            self._file.close()
            raise BlockingIOError

    def _is_in_place(self) -> bool:
        try:
            return os.path.samestat(os.fstat(self._file.fileno()), self._path.stat())
        except OSError:
            return False

    def release(self) -> None:
        """Delete the lock file, and lift the lock."""
        if sys.platform == "win32":  # there, a file cannot be deleted while anyone has it open
            self._file.close()
        with suppress(OSError):
            self._path.unlink()
        self._file.close()
