"""Reaching new coordinates by changing the variables that they are made from."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from boresight.constants import Array
from boresight.deck.building.layout import Layout
from boresight.deck.building.revision import Revision
from boresight.deck.card_table import CARDS
from boresight.deck.cards import Card, Symbol
from boresight.deck.editing import fields_of, number_text, rounded, variables
from boresight.deck.expressions import NAME, evaluate
from boresight.deck.units import names_symbol
from boresight.problems import Refusal

Values = dict[Symbol, float]  # new numbers for variables, each in its own unit

_MOST_CANDIDATES = 8
_NEWTON_STEPS = 12
_ANGLE = re.compile(r"(?i)\b(?:sin|cos|tan)\s*\(([^()]*)\)")
_NAME = re.compile(rf"(?<![\w.]){NAME}")


class Field(NamedTuple):
    """One field of one card."""

    card: Card
    number: int  # its index on the card


class Dependence:
    """Which fields of a deck each variable reaches, and what they become when it changes.

    A variable is a symbol that is defined as a plain number. `reach` has, for each one, the fields
    that use it, whether directly or through other symbols.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout, deck = layout, layout.deck
        self._variables = {(s.line, s.word.start): s for s in variables(deck.symbols)}
        # For each symbol's lower-case name, the variables that its value is made from.
        self._made_from: dict[str, frozenset[Symbol]] = {}
        for symbol in deck.symbols:
            as_variable = self._variables.get((symbol.line, symbol.word.start))
            earlier = self._made_from.get(symbol.name.lower(), frozenset())
            found = frozenset([as_variable]) if as_variable else self._used_by(symbol.word.text)
            self._made_from[symbol.name.lower()] = earlier | found
        self.reach: dict[Symbol, list[Field]] = {each: [] for each in self._variables.values()}
        if not self.reach:
            return
        for card in deck.cards:
            if card.computed and (count := len(CARDS[card.name].fields)):
                for index, word in enumerate(layout.fields(card)[:count]):
                    for variable in self._used_by(word.text):
                        self.reach[variable].append(Field(card, index))

    def _used_by(self, text: str) -> frozenset[Symbol]:
        """Return the variables on which an expression depends."""
        found = (self._made_from.get(name.lower(), ()) for name in _NAME.findall(text))
        return frozenset[Symbol]().union(*found)

    def used_by_fields(self, fields: Sequence[Field]) -> list[Symbol]:
        """Return the variables that the fields depend on, in the deck's order."""
        found = self._used_by(" ".join(self._layout.text(*field) for field in fields))
        return [variable for variable in self.reach if variable in found]

    def symbols_at(self, line: int, values: Values) -> Mapping[str, float]:
        """Return the symbols' values on a line, by lower-case name, with some variables changed."""
        if not values:
            return self._layout.symbols_at(line)
        known: dict[str, float] = {}
        for symbol in self._layout.deck.symbols:
            if symbol.line >= line:
                break
            variable = self._variables.get((symbol.line, symbol.word.start))
            name = symbol.name.lower()
            if variable and variable in values:
                known[name] = evaluate(f"{values[variable]!r}{variable.unit}", known)
            elif variable or self._made_from[name].isdisjoint(values):
                known[name] = symbol.value
            else:
                known[name] = evaluate(symbol.word.text, known)
        return known

    def evaluate(self, fields: Sequence[Field], values: Values) -> Array:
        """Return the fields' values with some variables changed, and NaN where that fails."""
        found = np.full(len(fields), np.nan)
        by_scope: dict[int, Mapping[str, float]] = {}  # cards between two SY cards share a scope
        try:
            for place, (card, index) in enumerate(fields):
                scope = id(self._layout.symbols_at(card.line))
                if scope not in by_scope:
                    by_scope[scope] = self.symbols_at(card.line, values)
                text = self._layout.text(card, index)
                found[place] = evaluate(text, by_scope[scope])
        except Refusal:
            pass
        return found

    def _reaches_only_lengths(self, variable: Symbol) -> bool:
        """Say whether it reaches nothing but lengths, and no wire's radius among them."""
        for card, index in self.reach[variable]:
            fields = CARDS[card.name].fields_for(card.values[0])
            if index >= len(fields) or fields[index].unit != "m" or "wire" in fields[index].name:
                return False
        return True

    def fitted(self, wanted: Mapping[Field, float], tolerance: float) -> Values:
        """Return values of a few variables that give all the fields their wanted values.

        The variables that reach the fewest other fields are tried first. The result is empty if
        none will do.
        """
        fields, targets = list(wanted), np.array(list(wanted.values()))
        candidates = sorted(
            filter(self._reaches_only_lengths, self.used_by_fields(fields)), key=self._field_count
        )
        candidates = candidates[:_MOST_CANDIDATES]
        if not candidates:
            return {}
        miss = targets - self.evaluate(fields, {})
        slopes = self._slopes(fields, {variable: variable.value for variable in candidates})
        for chosen in self._subsets(candidates):
            columns = slopes[:, [candidates.index(variable) for variable in chosen]]
            if not np.isfinite(columns).all() or not columns.any(axis=0).all():
                continue
            # One linear step shows cheaply whether these variables can come near the targets.
            step = np.linalg.lstsq(columns, miss)[0]
            if np.linalg.norm(columns @ step - miss) > 0.3 * np.linalg.norm(miss):
                continue
            if values := self._newton(fields, targets, chosen, tolerance):
                return values
        return {}

    def _field_count(self, variable: Symbol) -> int:
        return len(self.reach[variable])

    def _subsets(self, candidates: list[Symbol]) -> Iterator[tuple[Symbol, ...]]:
        """Yield the sets of variables to try, those that reach the fewest fields first."""
        subsets = [each for size in (1, 2, 3) for each in combinations(candidates, size)]
        yield from sorted(subsets, key=lambda each: (self._field_count(each[-1]), len(each)))
        if len(candidates) > 3:
            yield tuple(candidates)

    def _slopes(self, fields: Sequence[Field], values: Values) -> Array:
        """Return the derivatives (fields, variables), by forward differences."""
        here, columns = self.evaluate(fields, values), []
        for variable, value in values.items():
            step = 1e-6 * (abs(value) or 1.0)
            columns.append((self.evaluate(fields, values | {variable: value + step}) - here) / step)
        return np.column_stack(columns)

    def _newton(
        self, fields: Sequence[Field], targets: Array, chosen: Sequence[Symbol], tolerance: float
    ) -> Values:
        """Return values of the `chosen` variables that bring the fields to their targets, or none.

        They are found by the Gauss-Newton method, and given with as few digits as the tolerance
        allows.
        """
        values = {variable: variable.value for variable in chosen}
        for _ in range(_NEWTON_STEPS):
            miss = targets - self.evaluate(fields, values)
            if abs(miss).max() <= tolerance / 100:
                break
            slopes = self._slopes(fields, values)
            if not (np.isfinite(slopes).all() and np.isfinite(miss).all()):
                return {}
            steps = np.linalg.lstsq(slopes, miss)[0].tolist()
            values = {v: values[v] + step for v, step in zip(chosen, steps, strict=True)}
        for digits in (6, 8, 10):
            short = {variable: float(f"{value:.{digits}g}") for variable, value in values.items()}
            if abs(targets - self.evaluate(fields, short)).max() <= tolerance:
                return short
        return {}

    def nearest(
        self, wanted: Mapping[Field, float], guesses: Callable[[Symbol], Sequence[float]]
    ) -> Values:
        """Return the guess for each variable that brings the fields nearest to those wanted.

        A guess that would change any other field is rejected.
        """
        values: Values = {}
        # An angle must not be scaled or shifted as a length is.
        angles = self._used_by(" ".join(_ANGLE.findall(self._layout.deck.text)))
        candidates = [
            v for v in self.used_by_fields(list(wanted)) if self.reach[v] and v not in angles
        ]
        candidates.sort(key=lambda variable: (-self._field_count(variable), -abs(variable.value)))
        for variable in candidates * 2:  # twice over, as the best guess may depend on the others
            aimed_at = [field for field in self.reach[variable] if field in wanted]
            others = [field for field in self.reach[variable] if field not in wanted]
            targets, kept = np.array([wanted[f] for f in aimed_at]), self.evaluate(others, {})
            best = abs(self.evaluate(aimed_at, values) - targets).sum()
            for guess in (*map(rounded, guesses(variable)), variable.value):
                trial = values | {variable: guess}
                miss = abs(self.evaluate(aimed_at, trial) - targets).sum()
                if miss < 0.999 * best and np.allclose(
                    self.evaluate(others, trial), kept, rtol=1e-6, atol=0
                ):
                    values, best = trial, miss
        return values


def write_variables(revision: Revision, values: Values) -> None:
    """Write the variables' new numbers into their SY cards."""
    # From right to left, so that a change does not shift the words that are still to come.
    for variable in sorted(values, key=lambda variable: -variable.word.start):
        line, word = revision.line(variable.line), variable.word
        if values[variable] != variable.value:
            number = number_text(values[variable])
            revision.replace(variable.line, [line[: word.start] + number + line[word.end :]])


def move_into_symbols(revision: Revision, fields: Sequence[Field]) -> None:
    """Where every use of a symbol has been given one new value, give that to the symbol instead.

    `fields` are those that the revision has rewritten. The symbol would otherwise be left driving
    nothing.
    """
    layout = revision.layout
    uses: dict[str, list[Field]] = {}  # the rewritten fields, by their old text
    for field in fields:
        if field.card.line in revision.replaced and layout.is_formula(*field):
            uses.setdefault(layout.text(*field).lower(), []).append(field)
    if not uses:
        return
    symbols = layout.deck.symbols
    texts = [symbol.word.text for symbol in symbols]
    for card in layout.deck.cards:
        if card.computed and CARDS[card.name].fields:
            texts += [word.text for word in layout.fields(card)]
    mentions = Counter(_NAME.findall(" ".join(texts).lower()))
    definitions = Counter(symbol.name.lower() for symbol in symbols)
    for symbol in sorted(symbols, key=lambda symbol: -symbol.word.start):
        name, known = symbol.name.lower(), layout.symbols_at(len(layout.lines) + 1)
        rewritten = uses.get(name, [])
        new_texts = set()
        for card, index in rewritten:
            _, words = fields_of(revision.line(card.line), symbols)
            new_texts.add(words[index].text)
        if len(new_texts) != 1 or len(rewritten) != mentions[name] or definitions[name] != 1:
            continue
        text, word, line = new_texts.pop(), symbol.word, revision.line(symbol.line)
        if not names_symbol(f"{text} {word.text}", known):
            revision.replace(symbol.line, [line[: word.start] + text + line[word.end :]])
            for card, index in rewritten:
                revision.set(card, {index: layout.text(card, index)})
