"""A table whose rows stand out by their status."""

from typing import Any

from PySide6.QtGui import QColor

from stressapp.gui import theme
from stressapp.gui.widgets.tables import COLOUR, Column
from stressapp.workspace.importing import DOUBTFUL, FINE, LEFT_OUT


class StatusColumn(Column):
    def data(self, value: Any, role: int) -> Any:
        if role != COLOUR:
            return super().data(value, role)
        colours = theme.colours()
        return QColor(
            {FINE: colours.gain, DOUBTFUL: colours.caution, LEFT_OUT: colours.loss}.get(value, colours.muted)
        )


STATUS = StatusColumn("status", "Status")
