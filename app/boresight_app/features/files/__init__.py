"""The File and Examples menus."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtGui import QKeySequence

from boresight_app import exporting
from boresight_app.core.core import Core
from boresight_app.examples import examples
from boresight_app.features.files import exports
from boresight_app.features.files.decks import DeckFiles
from boresight_app.widgets.feature import (
    ANY_FILE,
    Command,
    Feature,
    ListMenu,
)
from boresight_app.widgets.feature import Dock as Dock
from boresight_app.widgets.feature import Place as Place

Key = QKeySequence.StandardKey
_FILE, _EXPORT = "&File", "&File/&Export"


def _commands(core: Core, files: DeckFiles) -> Iterator[Command | ListMenu]:
    def recent() -> list[tuple[str, Callable[[], object]]]:
        return [(str(path), partial(files.open, path)) for path in core.settings.recent]

    yield Command("&New", files.new_to_build, _FILE, 0, Key.New)
    yield Command("New from the &gallery…", files.new_from_gallery, _FILE, 1, "Ctrl+Shift+N")
    yield Command("&Open…", files.choose_and_open, _FILE, 2, Key.Open, toolbar=0, icon_only=True)
    yield ListMenu("Open &recent", recent, _FILE, 3)
    yield Command("&Save", files.save, _FILE, 4, Key.Save, toolbar=1, icon_only=True)
    yield Command("Save &as…", files.save_as, _FILE, 5, "Ctrl+Shift+S")
    yield Command("Save report…", partial(exports.save_report, core), _FILE, 10)
    for kind, title in exporting.TITLES.items():
        yield Command(f"{title}…", partial(exports.export, core, kind), _EXPORT, 11)
    yield Command("Plain NEC-2 deck…", partial(exports.save_plain, core), _EXPORT, 12)
    for group, decks in examples().items():
        for title, text in decks.items():
            yield Command(title, partial(files.open_text, text, title), f"E&xamples/{group}", 0)


def register(core: Core) -> Feature:
    """Add the commands that open, save and export decks, and open the first deck at the start."""
    files = DeckFiles(core)
    return Feature(
        commands=list(_commands(core, files)),
        openers={ANY_FILE: files.open},
        start=files.start,
        may_close=files.may_discard,
    )
