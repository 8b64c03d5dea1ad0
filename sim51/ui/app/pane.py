"""A widget that shows a Rich renderable, parts of which can be clicked."""

from __future__ import annotations

from rich.style import Style
from rich.text import Text
from textual import events
from textual.widgets import Static


def clickable(text: str | Text, action: str, style: str = "") -> Text:
    """`action` is one of the app's, and is built from numbers only."""
    result = Text.assemble(text, style=style)
    result.stylize(Style(meta={"action": action}))
    return result


class Pane(Static):
    ALLOW_SELECT = False

    def __init__(self, name: str) -> None:
        super().__init__(id=name, markup=False)
        self._shown: Text | None = None

    def show(self, text: Text) -> None:
        """Drawing is most of the cost of a frame, so an unchanged pane is left alone."""
        if text != self._shown:
            resized = self._shown is None or text.plain.count("\n") != self._shown.plain.count("\n")
            self._shown = text
            self.update(text, layout=resized)

    async def on_click(self, event: events.Click) -> None:
        if action := event.style.meta.get("action"):
            await self.app.run_action(action)
