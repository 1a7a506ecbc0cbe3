"""What a feature offers the shell: panes, commands, bars and the kinds of file that it opens."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QStatusBar, QWidget

ANY_FILE = "*"  # in `Feature.openers`, for files whose suffix no feature claims


class Place(Enum):
    """The groups of tabs in the default layout."""

    DECK = auto()
    UNDER_DECK = auto()
    MODEL = auto()
    UNDER_MODEL = auto()
    PLOTS = auto()
    TABLES = auto()  # showing one of these brings in the layout for building


@dataclass(frozen=True)
class Dock:
    """A pane and its place.

    Its id is stored in saved layouts; its tab follows the widget's window title.
    """

    id: str
    widget: QWidget
    place: Place
    hidden: bool = False  # until it is asked for


@dataclass(frozen=True)
class Command:
    """A menu item, and perhaps a toolbar button.

    `menu` is a path, such as "&File/&Export". Items are sorted by `rank`, and buttons by `toolbar`,
    with a separator wherever the tens change.
    """

    text: str
    act: Callable[[], object]
    menu: str
    rank: int
    keys: str | QKeySequence.StandardKey = ""  # several are separated by "; "
    tip: str = ""
    toolbar: int | None = None  # its icon is named after its id
    icon_only: bool = False
    checked: Callable[[], bool] | None = None
    one_of: str = ""  # names the set of commands of which only one is checked
    enabled: Callable[[], bool] | None = None
    follows: SignalInstance | None = None  # when `checked` and `enabled` may have changed

    @property
    def id(self) -> str:
        return self.text.replace("&", "").rstrip("…")


@dataclass(frozen=True)
class ListMenu:
    """A submenu whose items, each a text and what it does, are listed each time that it opens."""

    title: str
    items: Callable[[], Sequence[tuple[str, Callable[[], object]]]]
    menu: str
    rank: int


@dataclass(frozen=True)
class Feature:
    """Everything that one feature adds to the window, as its `register` function returns it.

    `start` is called once the window is showing. `may_close` is called before it closes, and can
    keep it open by returning False.
    """

    docks: Sequence[Dock] = ()
    commands: Sequence[Command | ListMenu] = ()
    tools: Mapping[int, QWidget] = field(default_factory=dict)  # on the toolbar, by rank
    bars: Mapping[str, QWidget] = field(default_factory=dict)  # under the toolbar, by id
    status_bar: QStatusBar | None = None
    openers: Mapping[str, Callable[[Path], object]] = field(default_factory=dict)  # by suffix
    start: Callable[[Path | None, str | None], object] | None = None  # given a file and a dialect
    may_close: Callable[[], bool] | None = None
