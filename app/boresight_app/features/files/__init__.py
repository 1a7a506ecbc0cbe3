"""The File and Examples menus. This feature has no pane.

- `decks.py` starts, opens and saves decks, and offers to restore text after a crash.
- `gallery.py` is the dialog that starts a deck from a standard design.
- `exports.py` writes the report, the data files and the deck in plain NEC-2.
"""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtGui import QKeySequence

from boresight_app import exporting
from boresight_app.core.core import Core
from boresight_app.examples import examples
from boresight_app.features.files import exports
from boresight_app.features.files.decks import DeckFiles
from boresight_app.widgets.feature import ANY_FILE, Command, Feature, ListMenu

Key = QKeySequence.StandardKey
_FILE, _EXPORT = "&File", "&File/&Export"


def _commands(core: Core, files: DeckFiles) -> Iterator[Command | ListMenu]:
    def recent() -> list[tuple[str, Callable[[], object]]]:
        return [(str(path), partial(files.open, path)) for path in core.settings.recent]

    yield Command("&New", files.new_to_build, _FILE, rank=0, keys=Key.New)
    yield Command(
        "New from the &gallery…", files.new_from_gallery, _FILE, rank=1, keys="Ctrl+Shift+N"
    )
    yield Command(
        "&Open…", files.choose_and_open, _FILE, rank=2, keys=Key.Open, toolbar=0, icon_only=True
    )
    yield ListMenu("Open &recent", recent, _FILE, rank=3)
    yield Command("&Save", files.save, _FILE, rank=4, keys=Key.Save, toolbar=1, icon_only=True)
    yield Command("Save &as…", files.save_as, _FILE, rank=5, keys="Ctrl+Shift+S")
    yield Command("Save report…", partial(exports.save_report, core), _FILE, rank=10)
    for kind, title in exporting.TITLES.items():
        yield Command(f"{title}…", partial(exports.export, core, kind), _EXPORT, rank=11)
    yield Command("Plain NEC-2 deck…", partial(exports.save_plain, core), _EXPORT, rank=12)
    for group, decks in examples().items():
        for title, text in decks.items():
            yield Command(
                title, partial(files.open_text, text, title), f"E&xamples/{group}", rank=0
            )


def register(core: Core) -> Feature:
    """Add the commands that open, save and export decks, and open the first deck at the start."""
    files = DeckFiles(core)
    return Feature(
        commands=list(_commands(core, files)),
        openers={ANY_FILE: files.open},
        start=files.start,
        may_close=files.may_discard,
    )
