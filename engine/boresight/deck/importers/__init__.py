"""Opening a model file: a deck as it is, and another program's file as a new deck."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from boresight.deck.importers import eznec, eznec_file, mmana, mmana_file
from boresight.deck.importers.draft import Draft
from boresight.problems import Problem, Refusal, fault
from boresight.text import TextStyle, decode, read_bytes


@dataclass(frozen=True)
class Importer:
    """How to recognise another program's file, and turn it into a deck. `IMPORTERS` lists them."""

    program: str
    suffix: str  # only for messages and file dialogs, since files are recognised by content
    recognises: Callable[[bytes], bool]
    translate: Callable[[bytes], Draft]  # raises `Refusal` for what it cannot read safely


IMPORTERS = (
    Importer("EZNEC", ".ez", eznec_file.recognises, eznec.translate),
    Importer("MMANA", ".maa", mmana_file.recognises, mmana.translate),
)
MODEL_SUFFIXES = (".nec", *(importer.suffix for importer in IMPORTERS))

# Text that has one of these cards is taken as a deck, whatever its suffix.
_GEOMETRY_CARD = re.compile(r"(?im)^\s*(G[WAHF]|S[PM]|CW)(\b|\d)")


@dataclass(frozen=True)
class ModelFile:
    """A file that has been opened, as the text of a deck."""

    text: str  # a deck
    style: TextStyle  # how to save it
    imported_from: str | None = None  # the program whose file it was; never save over such a file
    problems: tuple[Problem, ...] = ()  # the importer's; the text has them too, as comments


def read_model(path: str | PathLike[str]) -> ModelFile:
    """Read a deck, or an EZNEC or MMANA file. Raise `DeckError` for one that cannot be imported."""
    data = read_bytes(Path(path))
    for importer in IMPORTERS:
        if importer.recognises(data):
            try:
                draft = importer.translate(data)
            except Refusal as refusal:
                raise fault(
                    0, f"this {importer.program} file cannot be opened: {refusal}"
                ) from None
            return ModelFile(draft.text(), TextStyle(), importer.program, draft.problems())
    text, style = decode(data)
    for importer in IMPORTERS:
        if Path(path).suffix.lower() == importer.suffix and not _GEOMETRY_CARD.search(text):
            message = (
                f"this is not an {importer.program} file, in spite of its name, or it is damaged"
            )
            raise fault(0, message)
    return ModelFile(text, style)
