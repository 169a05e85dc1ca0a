"""The words by which a cell says yes or no."""

from __future__ import annotations

from typing import Any

from ...fieldfiles.text.values import parse_id, tidy

_YES = "1 true t yes y x on fixed fix ja j wahr fest oui vrai sí si sì verdadero vero tak prawda да истина 是"
_NO = "0 false f no n off new free nein falsch neu frei non faux falso nie fałsz нет ложь 否"
_FLAGS = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)


def parse_flag(value: Any) -> float:
    """Return 1 for a cell that says yes, and 0 for one that says no. Raise ValueError for any other."""
    word = parse_id(value).lower()
    if word not in _FLAGS:
        raise ValueError("is neither yes nor no. Type 1 or 0")
    return _FLAGS[word]


def says_no(value: Any) -> bool:
    """Return whether a cell holds a word that `parse_flag` reads as 0."""
    word = parse_id(tidy(str(value)))
    return _FLAGS.get(word.lower()) == 0
