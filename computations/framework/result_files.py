"""The files that a run returns beside its tables."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path

from ...geodesy.errors import InputError
from ...tables.staging import replacing


class ResultFile:
    """A file's content, which can be saved. `inputs` are the files and folders that the run has read."""

    inputs: tuple[Path, ...] = ()

    def encoded(self, suffix: str) -> bytes:
        """Return the content of a file with this `suffix`."""
        raise NotImplementedError

    def outdated_by(self, path: Path) -> list[str]:
        """Name the files beside `path` that a new file there makes wrong."""
        return []

    def save(self, path: str | Path) -> None:
        """Save the file. An existing one is replaced only once the new one is whole, and never an input."""
        path = Path(path)
        read = (place for place in self.inputs if place.exists())
        if path.exists() and any(
            os.path.samefile(place, path.parent if place.is_dir() else path) for place in read
        ):
            raise InputError(f"The result would replace {path}, which is an input. Choose another file.")
        content = self.encoded(path.suffix)
        with replacing(path, outdated=self.outdated_by(path)) as draft:
            draft.write_bytes(content)


@dataclass(eq=False)
class TextFile(ResultFile):
    """A `text` that is saved as UTF-8."""

    text: str = field(repr=False)

    def encoded(self, suffix: str) -> bytes:
        return self.text.encode()
