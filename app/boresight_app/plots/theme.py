"""Colours and icons, light and dark."""

from dataclasses import dataclass
from importlib.resources import files

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer

from boresight.analysis.average_gain import AverageGain
from boresight_app.core.pins import FIRST_COLOUR

Rgba = tuple[float, float, float, float]


@dataclass(frozen=True)
class Theme:
    """The window's colours, as "#rrggbb". Plots are drawn in `ink` on a background of `paper`."""

    window: str
    paper: str
    ink: str
    faint: str  # of text that matters less
    grid: str
    edge: str  # of controls
    selected: str  # the background of a selection
    caution: str  # the background of a warning
    accent: str
    error: str
    warning: str
    good: str
    soil: str
    series: tuple[str, ...]  # of curves, chosen so that colour-blind readers can tell them apart

    def colour(self, index: int) -> str:
        """Return the colour of the curve with this index.

        When the series runs out, the pins' colours repeat, but never those of the model's own
        curves.
        """
        if index < FIRST_COLOUR:
            return self.series[index]
        pin_colours = len(self.series) - FIRST_COLOUR
        return self.series[FIRST_COLOUR + (index - FIRST_COLOUR) % pin_colours]

    def of_average_gain(self, test: AverageGain) -> str:
        """Return the colour of an average gain: good within 5%, a warning to 20%, else an error."""
        if test.passed:
            return self.good
        return self.warning if abs(test.agt - 1) <= 0.2 else self.error

    def of_severity(self, severity: str) -> str:
        return {"error": self.error, "warning": self.warning}.get(severity, self.faint)

    def palette(self) -> QPalette:
        """Return the palette that gives Qt's own controls these colours."""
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
    window="#f1f3f6",
    paper="#ffffff",
    ink="#1d2330",
    faint="#5f6b80",
    grid="#dde1e8",
    edge="#aab2c0",
    selected="#d9e7f8",
    caution="#fdf0d9",
    accent="#1565c0",
    error="#c62828",
    warning="#a85b00",
    good="#1b7a3d",
    soil="#8a6a3b",
    series=(
        *("#1565c0", "#d9480f", "#1b8a5a"),
        *("#9c36b5", "#b08800", "#0c8599", "#c2255c", "#5f6b7a", "#5c940d", "#7a4a21", "#3b2db5"),
    ),
)
DARK = Theme(
    window="#262a31",
    paper="#191c21",
    ink="#e4e7ec",
    faint="#9aa4b5",
    grid="#363c46",
    edge="#626c7c",
    selected="#2c4566",
    caution="#40341c",
    accent="#64b0ff",
    error="#ff7b72",
    warning="#f0b24a",
    good="#56d38a",
    soil="#b8935a",
    series=(
        *("#64b0ff", "#ff9254", "#56d38a"),
        *("#d599f2", "#ecd05a", "#4fd6e6", "#ff85ad", "#aab4c2", "#b5e35a", "#d9a878", "#9d94ff"),
    ),
)


def current() -> Theme:
    """Return the theme that the application's palette was made from."""
    return DARK if QGuiApplication.palette().base().color().lightness() < 128 else LIGHT


def tinted(colour: str, alpha: float) -> QColor:
    """Return a colour with an opacity from 0 to 1."""
    tint = QColor(colour)
    tint.setAlphaF(alpha)
    return tint


def rgba(colour: str, alpha: float = 1.0) -> Rgba:
    """Return a colour as red, green, blue and opacity, each from 0 to 1, for OpenGL."""
    tint = QColor(colour)
    return tint.redF(), tint.greenF(), tint.blueF(), alpha


def blend(under: str, over: str, share: float) -> Rgba:
    """Return `under` mixed with a `share`, from 0 to 1, of `over`.

    The mixture is opaque, so it does not darken where it is drawn twice.
    """
    red, green, blue, _ = (
        a + share * (b - a) for a, b in zip(rgba(under), rgba(over), strict=True)
    )
    return red, green, blue, 1.0


def dot(colour: str) -> QIcon:
    """Return a round swatch of a colour, for lists and tables."""
    pixmap = QPixmap(32, 32)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(6, 6, 20, 20)
    swatch = QIcon(pixmap)
    swatch.addPixmap(pixmap, QIcon.Mode.Selected)  # or Qt would tint it
    return swatch


def scaled_font(font: QFont, factor: float, bold: bool = False) -> QFont:
    """Return a copy of a font with its size multiplied by `factor`."""
    scaled = QFont(font)
    scaled.setPointSizeF(font.pointSizeF() * factor)
    scaled.setBold(bold)
    return scaled


def icon(name: str) -> QIcon:
    """Load the icon of that name from the resources, in the colour of the theme's text."""
    source = files("boresight_resources").joinpath("icons", f"{name}.svg").read_text("utf-8")
    renderer = QSvgRenderer(QByteArray(source.replace("currentColor", current().ink).encode()))
    sizes = (32, 64, 256) if name == "boresight" else (18, 36, 72)  # the window's, or a button's
    loaded = QIcon()
    for size in sizes:
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        loaded.addPixmap(pixmap)
    return loaded
