"""What a reader has to say about some records of a file."""

from __future__ import annotations


class Note(str):
    """A clause without a full stop, with the `code` and the `remedy` of the finding that it becomes.

    It is text, because a survey lists the numbers of its lines under their notes.
    """

    code: str
    remedy: str

    def __new__(cls, text: str, code: str = "", remedy: str = "") -> Note:
        note = super().__new__(cls, text)
        note.code = code
        note.remedy = remedy
        return note
