"""The look of the window's controls, from the theme's colours."""

from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from boresight_app.plots import theme


def apply(name: str) -> None:
    """Give the application the theme of that name: System, Light or Dark."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = name == "Dark" or (name == "System" and system_is_dark)
    colours = theme.DARK if dark else theme.LIGHT
    resources = files("boresight_resources")
    sheet = Template(resources.joinpath("window.qss").read_text("utf-8")).substitute(
        asdict(colours), icons=Path(str(resources.joinpath("icons"))).as_posix()
    )
    application.setPalette(colours.palette())
    if sheet != application.styleSheet():
        application.setStyleSheet(sheet)
