"""Colours and icons, light and dark."""

from dataclasses import dataclass
from importlib.resources import files

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer

Rgba = tuple[float, float, float, float]


@dataclass(frozen=True)
class Theme:
    window: str
    paper: str
    ink: str
    faint: str
    grid: str
    accent: str
    error: str
    warning: str
    good: str
    soil: str
    series: tuple[str, ...]  # told apart by colour-blind readers too

    def colour(self, index: int) -> str:
        return self.series[index % len(self.series)]

    def of_severity(self, severity: str) -> str:
        return {"error": self.error, "warning": self.warning}.get(severity, self.faint)

    def palette(self) -> QPalette:
        palette, role = QPalette(QColor(self.window)), QPalette.ColorRole
        colours = {
            self.paper: (role.Base, role.ToolTipBase, role.HighlightedText),
            self.window: (role.Window, role.Button, role.AlternateBase),
            self.ink: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
            self.accent: (role.Highlight, role.Link, role.Accent),
            self.faint: (role.PlaceholderText,),
        }
        for colour, roles in colours.items():
            for each in roles:
                palette.setColor(each, QColor(colour))
        for each in colours[self.ink]:
            palette.setColor(QPalette.ColorGroup.Disabled, each, tinted(self.faint, 0.7))
        return palette


LIGHT = Theme(
    *("#f1f2f4", "#ffffff", "#1d2330", "#667085", "#d5d9e0", "#1565c0"),
    *("#c62828", "#a85b00", "#1b7a3d", "#8a6a3b"),
    ("#1565c0", "#d9480f", "#1b8a5a", "#9c36b5", "#b08800", "#0c8599", "#c2255c", "#5f6b7a"),
)
DARK = Theme(
    *("#2a2e35", "#1b1e23", "#e4e7ec", "#98a2b3", "#3d434d", "#64b0ff"),
    *("#ff7b72", "#f0b24a", "#56d38a", "#b8935a"),
    ("#64b0ff", "#ff9254", "#56d38a", "#d599f2", "#ecd05a", "#4fd6e6", "#ff85ad", "#aab4c2"),
)


def current() -> Theme:
    """By the application's palette, so that widgets need only watch for its change."""
    return DARK if QGuiApplication.palette().base().color().lightness() < 128 else LIGHT


def tinted(colour: str, alpha: float) -> QColor:
    tint = QColor(colour)
    tint.setAlphaF(alpha)
    return tint


def rgba(colour: str, alpha: float = 1.0) -> Rgba:
    tint = QColor(colour)
    return tint.redF(), tint.greenF(), tint.blueF(), alpha


def icon(name: str) -> QIcon:
    source = files("boresight_resources").joinpath("icons", f"{name}.svg").read_text("utf-8")
    renderer, made = (
        QSvgRenderer(QByteArray(source.replace("currentColor", current().ink).encode())),
        QIcon(),
    )
    for size in (18, 36, 72) if name != "boresight" else (32, 64, 256):
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        made.addPixmap(pixmap)
    return made
