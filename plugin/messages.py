"""Everything that the dock has to say goes to the message bar, and never as a traceback."""

from __future__ import annotations

import textwrap
import traceback
from collections.abc import Callable
from html import escape
from typing import Any

from qgis.core import Qgis, QgsMessageLog, QgsProcessingException

from ..geodesy.errors import InputError
from ..processing_provider.compat import tr

_LONGEST_IN_BAR = 140


class Messages:
    """Shows plain text in QGIS's message bar."""

    def __init__(self, iface: Any) -> None:
        self._bar = iface.messageBar()
        self._last = ""

    def _push(self, text: str, level: Any, seconds: int) -> None:
        """Show a text for so many seconds, or with 0 until it is closed."""
        if text != self._last or self._bar.currentItem() is None:  # a moving mouse would repeat it
            if len(text) > _LONGEST_IN_BAR:  # the bar shows two lines, and a button the whole
                start = textwrap.shorten(text, _LONGEST_IN_BAR, placeholder=" …")
                self._bar.pushMessage(
                    "Plumbline", escape(start, quote=False), escape(text, quote=False), level, seconds
                )
            else:
                self._bar.pushMessage("Plumbline", escape(text, quote=False), level, seconds)
        self._last = text

    def tell(self, text: str) -> None:
        self._push(text, Qgis.MessageLevel.Success, 6)

    def warn(self, text: str) -> None:
        self._push(text, Qgis.MessageLevel.Warning, 20)

    def fail(self, problem: BaseException | str) -> None:
        """Show an error. An unexpected one also leaves its traceback in the log."""
        text = str(problem)
        expected = isinstance(problem, (InputError, QgsProcessingException, OSError))
        if isinstance(problem, BaseException) and ("Traceback" in text or not expected):
            details = "".join(traceback.format_exception(type(problem), problem, problem.__traceback__))
            QgsMessageLog.logMessage(details, "Plumbline", Qgis.MessageLevel.Critical, False)
            cause = (text.strip().splitlines() or [type(problem).__name__])[-1]
            text = tr("Something unexpected went wrong: {}. The log panel has the details.").format(cause)
        self._push(text, Qgis.MessageLevel.Critical, 0)

    def guarded(self, slot: Callable[..., Any], arguments: int | None = None) -> Callable[..., None]:
        """Wrap a slot so that its failure becomes a message.

        It gets only the first `arguments` of a signal.
        """

        def call(*given: Any) -> None:
            try:
                slot(*given[:arguments])
            except Exception as error:
                self.fail(error)

        return call
