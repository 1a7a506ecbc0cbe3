"""A deck: its text, what was read from it, and what is wrong with it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

from boresight import limits
from boresight.constants import LIGHT_SPEED
from boresight.deck import nec5
from boresight.deck.builder import Builder
from boresight.deck.card_codes import GroundContact
from boresight.deck.card_fields import FR, GE, Z0
from boresight.deck.card_table import CARDS, IGNORED
from boresight.deck.cards import Card, Symbol, read_cards
from boresight.deck.dialect import Dialect, DialectChoice, detect
from boresight.deck.drawing import Drawing
from boresight.deck.importers import read_model
from boresight.deck.program import Program
from boresight.deck.scales import twice_scaled
from boresight.deck.settings import (
    Settings,
    Units,
    is_remark,
    is_settings,
    read_remarks,
    read_settings,
)
from boresight.deck.stores import Stores
from boresight.deck.substitutes import merged_wires, replacement_notes
from boresight.deck.tags import Tags
from boresight.deck.units import LengthUnit
from boresight.model.checks import model_problems
from boresight.model.run import Model, Run, Setup, SolverName
from boresight.model.support import refusals
from boresight.problems import DeckError, Problem, ProblemKind, Refusal, errors, fault, in_order
from boresight.solver_names import AUTO, GALERKIN
from boresight.text import plain_line_ends, require_size

_SIZE_OF_EMPTY_MODEL = 100  # in segments, so that the limit on a deck also bounds its NX cards


@dataclass(frozen=True, eq=False)
class Deck:
    """A deck's text and everything that has been read from it. It never changes.

    Get one from `load` or `parse`, and a changed one from `with_text`. `cards` has the cards with
    their values worked out, and `symbols` the SY variables. `models` has the structures, and `runs`
    has each frequency and excitation that is to be solved. A faulty deck is still a `Deck`, with
    its errors in `problems`.

    >>> import boresight
    >>> deck = boresight.parse('''
    ... GW 1 21 0 -5.15 0 0 5.15 0 0.001
    ... GE 0
    ... EX 0 1 11 0 1 0
    ... FR 0 1 0 0 14.15
    ... ''')
    >>> [card.name for card in deck.cards]
    ['GW', 'GE', 'EX', 'FR']
    >>> len(deck.models[0].structure.segments), deck.frequency_mhz
    (21, 14.15)
    >>> deck.with_text(deck.text.replace("14.15", "14.2")).frequency_mhz
    14.2
    """

    text: str = field(repr=False)  # with "\n" for every line end
    path: Path | None  # where its stored structures and plot files are kept
    usage: DialectChoice  # its dialect, and whether that was chosen or detected
    cards: tuple[Card, ...] = field(repr=False)  # in order, with their values worked out
    symbols: tuple[Symbol, ...] = field(repr=False)  # each definition on an SY card
    models: tuple[Model, ...] = field(repr=False)  # one, and another for each NX card
    problems: tuple[Problem, ...]  # found in reading; `check` adds those of the model
    settings: Settings = field(default_factory=Settings)  # as its text gives them
    dialect_override: str | None = None  # the argument that it was read with, if any
    leeson_override: bool | None = None  # likewise
    imported_from: str | None = None  # the program whose file is at `path`, if it is not a deck
    drawings: tuple[Drawing, ...] = field(default=(), repr=False)  # one for each model

    @property
    def dialect(self) -> Dialect:
        """The program whose reading of the cards is followed."""
        return self.usage.dialect

    @property
    def runs(self) -> list[Run]:
        """Each frequency and excitation that is to be solved, through all the models."""
        return [run for model in self.models for run in model.runs]

    @property
    def reference_ohms(self) -> float:
        """The impedance that SWR is measured against: that of the Z0 card, or else 50."""
        named = (card[Z0.IMPEDANCE] for card in self.cards if card.name == "Z0")
        return next((ohms for ohms in named if ohms > 0), 50.0)

    @property
    def frequency_mhz(self) -> float:
        """The first frequency that the deck names, even if it has errors, or else NEC's default."""
        named = (card[FR.FREQUENCY] for card in self.cards if card.name == "FR")
        return next(filter(limits.is_frequency, named), LIGHT_SPEED / 1e6)

    def length_unit(self, preferred: Units = "m") -> LengthUnit:
        """Return the unit for showing lengths: the deck's own setting, or else `preferred`."""
        return LengthUnit.named(self.settings.units or preferred, self.frequency_mhz)

    def with_text(self, text: str) -> "Deck":
        """Read other text as this deck was read, with the same path and overrides."""
        changed = parse(text, self.path, self.dialect_override, self.leeson_override)
        return replace(changed, imported_from=self.imported_from)

    @property
    def leeson(self) -> bool:
        """Whether Leeson's correction is applied to stepped tubing."""
        return self.settings.leeson if self.leeson_override is None else self.leeson_override

    def with_leeson(self, leeson: bool | None) -> "Deck":
        """Return the deck with Leeson's correction forced on or off. None changes nothing."""
        if leeson is None:
            return self
        overridden = replace(self, leeson_override=leeson)
        return overridden if leeson == self.leeson else overridden.with_text(self.text)

    def require_sound(self) -> None:
        """Raise `DeckError` with the errors that reading found, if there are any."""
        if found := errors(self.problems):
            raise DeckError(*found)

    def require_solvable(self, solver: SolverName) -> None:
        """Raise `DeckError` if the deck has errors, or has something that `solver` cannot take.

        It loads no compiled kernels, so it returns quickly.
        """
        refused = (problem for model in self.models for problem in refusals(model, solver))
        if found := [*errors(self.problems), *refused]:
            raise DeckError(*in_order(found))

    def run_at(self, frequency_mhz: float | None = None) -> Run:
        """Return the first run or, given a frequency, the nearest run moved to that frequency."""
        self.require_sound()
        if not (runs := self.runs):
            raise fault(0, "this deck only stores a structure; use the deck that reads it")
        if frequency_mhz is None:
            return runs[0]
        if not limits.is_frequency(frequency_mhz):
            raise fault(0, "the frequency must be above 0 (1e-9 to 1e9 MHz)")
        return min(runs, key=lambda run: abs(run.frequency_mhz - frequency_mhz)).at(frequency_mhz)


def load(path: str | PathLike[str], dialect: str | None = None) -> Deck:
    """Read a NEC deck, or import an EZNEC or MMANA file, and return a `Deck`.

    The encoding and the kind of file are found from its contents. `dialect` is as for `parse`, and
    does not apply to an imported file. A deck's faults are in `Deck.problems`, and `run` raises
    them. A file that cannot be imported raises `DeckError` at once, and one that cannot be opened
    raises `OSError`.

    >>> import boresight, pathlib
    >>> cards = ["GW 1 21 0 -5.15 0 0 5.15 0 0.001", "GE 0", "EX 0 1 11 0 1 0", "FR 0 1 0 0 14.15"]
    >>> _ = pathlib.Path("dipole.nec").write_text("\\n".join(cards))
    >>> boresight.load("dipole.nec").frequency_mhz
    14.15
    """
    file = read_model(path)
    deck = parse(file.text, path, None if file.imported_from else dialect)
    return replace(deck, imported_from=file.imported_from)


def parse(
    text: str,
    path: str | PathLike[str] | None = None,
    dialect: str | None = None,
    leeson: bool | None = None,
) -> Deck:
    """Read the text of a deck, and return a `Deck`, with any faults in its `problems`.

    `path` says where the deck's stored structures and plot files are kept. `dialect` names the
    program whose reading of the cards to follow, such as "4nec2", and `leeson` turns Leeson's
    correction on or off. Each overrides the deck's own setting, unless it is None.

    >>> import boresight
    >>> deck = boresight.parse('''
    ... GW 1 21 0 -5.15 0 0 5.15 0 0.001
    ... GE 0
    ... EX 0 1 11 0 1 0
    ... FR 0 1 0 0 14.15
    ... ''')
    >>> len(deck.runs), deck.problems
    (1, ())
    """
    require_size(len(text))
    text = plain_line_ends(text)
    deck_path = Path(path) if path else None
    reading = read_cards(text)
    settings, settings_problems = read_settings(reading.cards)
    chosen = Dialect(dialect) if dialect else settings.dialect
    choice = DialectChoice(chosen or detect(reading.cards), bool(chosen))
    problems = reading.problems + settings_problems + read_remarks(reading.cards)
    problems += twice_scaled(text, reading.cards, reading.symbols)
    in_force = settings if leeson is None else replace(settings, leeson=leeson)
    cards = reading.cards
    if choice.dialect == Dialect.NEC5:
        cards = nec5.translated(cards, problems)
        if in_force.solver == AUTO:
            in_force = replace(in_force, solver=GALERKIN)
    elif not chosen:
        problems += nec5.hints(cards)
    stores, size = Stores(deck_path), 0
    models, drawings = [], []
    for model_cards in _split_at_nx(cards):
        model, drawing = _read_model(model_cards, choice, in_force, stores, deck_path, problems)
        models.append(model)
        drawings.append(drawing)
        size += len(model.structure) + len(model.runs) + _SIZE_OF_EMPTY_MODEL
        if size > limits.DECK_SEGMENTS:
            problems.append(Problem(model_cards[-1].line, "the deck holds too many structures"))
            break
    return Deck(
        text=text,
        path=deck_path,
        usage=choice,
        cards=tuple(reading.cards),
        symbols=tuple(reading.symbols),
        models=tuple(models),
        problems=in_order(problems),
        settings=settings,
        dialect_override=dialect,
        leeson_override=leeson,
        drawings=tuple(drawings),
    )


def check(deck: Deck, solver: SolverName = AUTO) -> tuple[Problem, ...]:
    """Return every error, warning and note on a deck and its model, in order of line.

    Nothing is solved. The checks include what `solver` cannot do, and the rules of thumb for
    segments, junctions and grounds. Only `Results.verdict` can say whether the answer is right.
    Here three segments are too few:

    >>> import boresight
    >>> deck = boresight.parse('''
    ... GW 1 3 0 -5.15 0 0 5.15 0 0.001
    ... GE 0
    ... EX 0 1 2 0 1 0
    ... FR 0 1 0 0 14.15
    ... ''')
    >>> [(problem.line, problem.severity) for problem in boresight.check(deck)]
    [(2, 'warning')]
    """
    problems = list(deck.problems)
    for model in deck.models:
        problems += refusals(model, solver)
        problems += model_problems(model, solver)
    return in_order(problems)


def _split_at_nx(cards: Sequence[Card]) -> Iterator[list[Card]]:
    """Yield the cards of each model. An empty model gets a blank comment, so that it has a line.

    Comments after the last NX do not make another model.
    """
    group: list[Card] = []
    first = True
    for card in cards:
        if card.name == "NX":
            yield group or [Card("CM", card.line)]
            group, first = [], False
        else:
            group.append(card)
    if first or any(CARDS[card.name].section != "anywhere" for card in group):
        yield group or [Card("CM", 1)]


def _sort_cards(cards: list[Card], problems: list[Problem]) -> tuple[list[Card], Card, list[Card]]:
    """Return the geometry cards, the GE that ends them, and the control cards."""
    geometry: list[Card] = []
    control: list[Card] = []
    end: Card | None = None
    for card in cards:
        section = CARDS[card.name].section
        if card.name in IGNORED:
            title = CARDS[card.name].title.lower()
            problems.append(Problem(card.line, f"{card.name} ({title}) is ignored", "note"))
        elif section == "control":
            control.append(card)
        elif section == "geometry" and end:
            message = f"{card.name} comes after the GE on line {end.line}; move it above that"
            problems.append(Problem(card.line, message))
        elif card.name == "GE":
            end = card
        elif section == "geometry":
            geometry.append(card)
    if end is None:
        end = Card("GE", (geometry or cards)[-1].line)
        if geometry:
            problems.append(
                Problem(end.line, "no GE card ends the geometry; GE 0 is taken", "warning")
            )
    return geometry, end, control


def _read_model(
    cards: list[Card],
    choice: DialectChoice,
    settings: Settings,
    stores: Stores,
    path: Path | None,
    problems: list[Problem],
) -> tuple[Model, Drawing]:
    """Return one model and the record of how it was drawn, and add its faults to `problems`.

    A model whose geometry has errors gets no runs, but its control cards are still checked.
    """
    comments = tuple(
        card.text
        for card in cards
        if card.name in ("CM", "CE") and card.text and not (is_settings(card) or is_remark(card))
    )
    geometry, end, control = _sort_cards(cards, problems)
    geometry_is_valid = not any(card.broken for card in geometry)
    stored = None
    if geometry and geometry[0].name == "GF" and not geometry[0].broken:
        card = geometry.pop(0)
        try:
            stored = stores.fetch(card)
        except Refusal as refusal:
            problems.append(Problem(card.line, f"GF: {refusal}"))
            geometry_is_valid = False

    builder = Builder(choice, stored.setup.structure if stored else None)
    structure = builder.build(geometry, end.line)
    problems += builder.problems
    geometry_is_valid &= not errors(builder.problems)
    if geometry_is_valid and not len(structure):
        message = "there are no wires; a deck needs a GW card or the like"
        problems.append(Problem(end.line, message, kind=ProblemKind.NO_WIRES))
    stored_count = len(stored.setup.structure.segments) if stored else 0
    as_drawn = Tags(structure.segments, builder.renumbered)
    steps = tuple(builder.steps)
    drawing = Drawing(tuple(geometry), end, tuple(control), as_drawn, steps, stored_count)
    if not len(structure):
        return Model(structure, comments), drawing

    structure, tags = merged_wires(structure, builder.renumbered, control, stored_count, problems)
    setup = Setup(structure, earthed=end[GE.GROUND] == GroundContact.JOINED)
    if stored:
        earthed = setup.earthed or stored.setup.earthed
        setup = replace(stored.setup, structure=structure, earthed=earthed, stored=stored)
    setup = replace(setup, preferred_solver=settings.solver)

    program = Program(setup, tags, choice, stores, path)
    program.cell = builder.symmetric_cell(grounded=end[GE.GROUND] != GroundContact.NO_GROUND)
    program.left_out, program.leeson = builder.left_out, settings.leeson
    program.follow(control, cards[-1].line)
    if not geometry_is_valid:
        # A wire that could not be drawn takes its tag with it, which is no fault of other cards.
        problems += [problem for problem in program.problems if " names " not in problem.message]
        return Model(structure, comments), drawing
    problems += program.problems
    if settings.leeson:
        problems += replacement_notes(program.runs)
    return Model(structure, comments, tuple(program.runs), tuple(program.stored)), drawing
