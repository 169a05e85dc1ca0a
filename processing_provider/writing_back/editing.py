"""Writes changes into a layer's edit buffer, as one step on its undo stack."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import NULL, QgsVectorLayer

from ...geodesy.errors import InputError
from ...geodesy.progress import Progress
from ..compat import tr
from .plan import ColumnChange

_VALUES_PER_CHECK = 2000


def apply_changes(target: QgsVectorLayer, changes: Sequence[ColumnChange], progress: Progress) -> None:
    """Write the changes as one step of Undo, and leave the layer in edit mode.

    After a failure or Cancel the layer is as it was.
    """
    was_editing = target.isEditable()
    if not was_editing and not target.startEditing():
        problem = tr("Layer '{}' cannot be edited. Check that its file may be written.")
        raise InputError(problem.format(target.name()))
    target.beginEditCommand(tr("Write Plumbline's results"))
    try:
        # A new field makes QGIS renumber every changed value, so the fields come first.
        for change in changes:
            if change.new_field is not None and not target.addAttribute(change.new_field):
                raise _refusal(target, change)
        for number, change in enumerate(changes):
            _change_values(target, change, progress.part(number / len(changes), (number + 1) / len(changes)))
        progress.check()
    except BaseException:
        target.destroyEditCommand()
        if not was_editing:
            target.rollBack()
        raise
    target.endEditCommand()
    target.triggerRepaint()


def _change_values(target: QgsVectorLayer, change: ColumnChange, progress: Progress) -> None:
    """Write one column's new values into the edit buffer."""
    index = target.fields().indexOf(change.name)
    for row, (fid, old, new) in enumerate(zip(change.fids, change.old, change.new)):
        if not row % _VALUES_PER_CHECK:
            progress.update(row / len(change.fids))
        # Without the old value, Undo looks each one up, in a time that grows with the square of the rows.
        if not target.changeAttributeValue(fid, index, new, NULL if old is None else old):
            raise _refusal(target, change)


def _refusal(target: QgsVectorLayer, change: ColumnChange) -> InputError:
    problem = tr("Layer '{}' refused the column '{}'. Nothing was changed.")
    return InputError(problem.format(target.name(), change.name))
