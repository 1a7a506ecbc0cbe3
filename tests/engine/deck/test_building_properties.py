"""Any edit by table or mouse changes only what it should, on every deck that is at hand."""

import os
import random
import re
from collections import Counter

import numpy as np
import pytest

import boresight
from boresight.deck.building import cutting, ends, shapes, whole
from boresight.deck.building.layout import End, Layout
from boresight.deck.building.line_table import LineTable
from boresight.deck.building.load_table import LoadTable
from boresight.deck.building.revision import checked
from boresight.deck.building.source_table import SourceTable
from boresight.deck.building.wire_table import COUNT, SIZE, TAG_COLUMN, WireTable
from boresight.deck.lexer import comment_start, tidy
from boresight.deck.units import LengthUnit
from boresight.geometry.transforms import Transform
from boresight.model.places import position
from boresight.problems import Refusal, errors
from boresight_app import examples
from support import ROOT

SHARED = ROOT.parent / "shared" / "cases"
SEED = int(os.environ.get("BORESIGHT_SEED", "0"))


def layouts(folder):
    if folder is None:
        titles = [title for group in examples.examples().values() for title in group]
        decks = [(title, boresight.parse(examples.example(title))) for title in titles]
    else:
        paths = [p for p in sorted(folder.rglob("*")) if p.suffix.lower() == ".nec"]
        decks = ((path.name, boresight.load(path)) for path in paths if path.stat().st_size < 20e3)
    for name, deck in decks:
        model = deck.models[0]
        if not errors(deck.problems) and model.runs and len(model.structure) < 1500:
            layout = Layout(deck)
            # Where wires overlap, the segments that are solved are not those that are drawn.
            if layout.wires and len(layout.segments) == len(model.structure.segments):
                yield name, layout


def circuit(layout):
    """The position of each source, lumped load and end of a network, and how far it may move."""
    run = layout.deck.models[0].runs[0]
    segments = run.setup.structure.segments
    places = [source.place for source in run.sources]
    places += [place for network in run.networks for place in network.places]
    places += [
        p for load in run.setup.loads if load.lumped for p in load.places if len(load.places) == 1
    ]
    return [position(place, segments) for place in places]


def covered(layout):
    """The length of wire under each kind of distributed load."""
    setup, lengths = layout.deck.models[0].runs[0].setup, Counter()
    for load in setup.loads:
        if not load.lumped:
            lengths[load.kind] += setup.structure.segments.length[load.segments].sum()
    return dict(lengths)


def same_circuit(before, after, slack):
    old, new = circuit(before), circuit(after)
    assert len(old) == len(new)
    for one, other in zip(old, new, strict=True):
        assert one == other or np.linalg.norm(np.subtract(one, other)) <= slack


def changed_lines(before, after):
    """The names of the cards that have gone or been rewritten."""
    gone = Counter(before.lines) - Counter(after.lines)
    return [line.strip()[:2].upper() for line in gone.elements()]


def near(before, actual, wanted):
    np.testing.assert_allclose(actual, wanted, 0, 2e-4 * before.segments.length.min())


def others(layout, wire):
    return [each.row for each in layout.wires if each.card is not wire.card]


def type_a_coordinate(layout, wire, table, rng):
    column = rng.randrange(1, 7)
    side, axis = divmod(column - 1, 3)
    value = float(table.unit.number(layout.ends[wire.row, side, axis] + layout.length(wire) / 7))
    after = checked(layout, table.with_cells({(wire.row, column): str(value)}))
    wanted = layout.ends[wire.row].copy()
    wanted[side, axis] = value * table.unit.metres
    near(layout, after.ends[wire.row], wanted)
    assert (after.ends[others(layout, wire)] == layout.ends[others(layout, wire)]).all()
    assert changed_lines(layout, after) in ([wire.card.name], ["SY"])
    return after


def type_a_gauge(layout, wire, table, rng):
    after = checked(layout, table.with_cells({(wire.row, SIZE): "#23"}))
    assert WireTable(after, table.unit).cell(wire.row, SIZE).text == "#23"
    assert (after.ends == layout.ends).all()
    assert not [p for p in after.deck.problems if "#23" in p.message]
    return after


def retag(layout, wire, table, rng):
    after = checked(layout, table.with_cells({(wire.row, TAG_COLUMN): "777"}))
    assert after.wires[wire.row].tag == 777
    assert (after.ends == layout.ends).all()
    same_circuit(layout, after, 0)
    assert covered(after) == pytest.approx(covered(layout))
    return after


def resegment(layout, wire, table, rng):
    count = wire.segments + rng.randrange(1, 9)
    after = checked(layout, table.with_cells({(wire.row, COUNT): str(count)}))
    assert after.wires[wire.row].segments == count
    near(layout, after.ends, layout.ends)
    same_circuit(layout, after, 1.001 * layout.segments.length[wire.span].max())
    return after


def split(layout, wire, table, rng):
    after = checked(layout, cutting.with_split(layout, [wire], rng.choice([0.5, 0.3])))
    assert len(after.wires) == len(layout.wires) + len(layout.by_line[wire.card.line])
    assert after.segments.length.sum() == pytest.approx(layout.segments.length.sum())
    same_circuit(layout, after, 1.001 * layout.segments.length[wire.span].max())
    slack = 2 * layout.segments.length.max()
    assert covered(after) == pytest.approx(covered(layout), rel=0.05, abs=slack)
    return after


def delete(layout, wire, table, rng):
    after = checked(layout, table.without([wire.row]))
    assert (after.ends == layout.ends[others(layout, wire)]).all()
    names = [card.name for card in layout.deck.cards]
    if (
        after.deck.models[0].runs
        and "CP" not in names  # which feeds a segment of its own when the sources have gone
        and layout.deck.dialect != "NEC-5"
        and not any(c.ends for c in layout.deck.cards)
    ):
        assert not Counter(circuit(after)) - Counter(circuit(layout))


def add(layout, wire, table, rng):
    after = checked(layout, rng.choice([table.with_rows_added(1), table.duplicated([wire.row])]))
    assert (after.ends[:-1] == layout.ends).all()
    assert not changed_lines(layout, after)
    return after


def drag(layout, wire, table, rng):
    end = End(wire.row, rng.randrange(2))
    point = layout.ends[end] + layout.length(wire) / 9 * np.array([0, 0.6, 0.8])
    after = checked(layout, ends.with_ends_dragged(layout, {end: point}, table.unit.name))
    near(layout, after.ends[end], point)
    for other in layout.joined(end):
        if len(layout.by_line[layout.wires[other.wire].card.line]) == 1:
            near(layout, after.ends[other], point)
    if "SY" not in changed_lines(layout, after):
        moved = {layout.wires[each.wire].card.line for each in [end, *layout.joined(end)]}
        still = [each.row for each in layout.wires if each.card.line not in moved]
        assert (after.ends[still] == layout.ends[still]).all()
    assert set(changed_lines(layout, after)) <= {"SY", "GW", "CW"}
    return after


def turn(layout, wire, table, rng):
    pivot = layout.ends[wire.row, 0]
    move = rng.choice(
        [shapes.turn(2, 30, pivot), shapes.about(pivot, scale=1.5), Transform(shift=pivot + 1)]
    )
    after = checked(layout, shapes.with_transformed(layout, [wire], move))
    near(layout, after.ends[wire.row], move.points(layout.ends[wire.row]))
    assert (after.ends[others(layout, wire)] == layout.ends[others(layout, wire)]).all()
    return after


def raise_it(layout, wire, table, rng):
    rise = float(layout.length(wire))
    after = checked(layout, whole.with_height_changed(layout, rise, table.unit.name))
    near(layout, after.segments.ends, layout.segments.ends + np.array([0, 0, rise]))
    return after


def rescale(layout, wire, table, rng):
    old = layout.deck.models[0].runs[0].frequency_mhz
    first = next((card[4] for card in layout.drawing.control if card.name == "FR"), old)
    after = checked(layout, whole.with_frequency_scaled(layout, first / 1.6))
    np.testing.assert_allclose(after.segments.radius, 1.6 * layout.segments.radius, 1e-5)
    slack = 1e-5 * abs(layout.segments.ends).max()
    np.testing.assert_allclose(after.segments.ends, 1.6 * layout.segments.ends, 0, slack)
    assert after.deck.models[0].runs[0].frequency_mhz == pytest.approx(old / 1.6)
    return after


def segment_it(layout, wire, table, rng):
    after = checked(layout, whole.with_automatic_segments(layout, 23))
    near(layout, after.ends, layout.ends)
    if not any(step.card.name in ("GR", "GX") for step in layout.drawing.steps):
        slack = max(layout.segments.length.max(), after.segments.length.max())
        old, new = ([p for p in circuit(each)[:1] if p] for each in (layout, after))
        np.testing.assert_allclose(old, new, 0, slack)
    return after


def edit_the_circuit(layout, wire, table, rng):
    kind, column, text = rng.choice(
        [(SourceTable, 4, "45"), (SourceTable, 3, "2"), (LoadTable, 3, "12"), (LineTable, 5, "93")]
    )
    own = kind(layout, table.unit)
    own = own if len(own) else own.of(own.with_rows_added(1))
    if not own.cell(0, column).editable:
        return None
    after = own.of(own.with_cells({(0, column): text}))
    assert after.cell(0, column).text == text
    assert len(changed_lines(own.layout, after.layout)) <= 1
    same_circuit(own.layout, after.layout, 0)
    return after.layout


def paste_back(layout, wire, table, rng):
    for each in (
        table,
        *(kind(layout, table.unit) for kind in (SourceTable, LoadTable, LineTable)),
    ):
        rows, columns = range(min(len(each), 6)), range(len(each.columns))
        assert each.pasted(0, 0, each.copied(rows, columns)) == layout.deck.text


EDITS = [
    *(type_a_coordinate, type_a_gauge, retag, resegment, split, delete, add, drag, turn),
    *(raise_it, rescale, segment_it, edit_the_circuit, paste_back),
]


def comments(layout):
    return {tidy(line)[comment_start(tidy(line)) :] for line in layout.lines} | {
        line for line in layout.lines if re.match(r"\s*C[ME]", line)
    }


@pytest.mark.parametrize(
    "folder", [None, ROOT / "tests", SHARED], ids=["examples", "own", "shared"]
)
def test_an_edit_changes_only_what_it_should(folder):
    if folder and not folder.exists():
        pytest.skip("the shared decks are not here")
    made, refused = Counter(), Counter()
    for name, layout in layouts(folder):
        rng = random.Random(f"{name} {SEED}")
        table = WireTable(layout, LengthUnit(rng.choice(["m", "ft", "mm"])))
        plain = [w for w in layout.wires if not w.copy and w.card.name == "GW" and w.card[8]]
        plain = [wire for wire in plain if layout.has_ends(wire)]
        for edit in rng.sample(EDITS, 3 if folder == SHARED else len(EDITS)) if plain else ():
            wire = rng.choice(plain)
            try:
                after = edit(layout, wire, table, rng)
            except Refusal:
                refused[edit] += 1
                continue
            except AssertionError as error:
                error.add_note(f"{edit.__name__} of the wire on line {wire.card.line} of {name}")
                raise
            made[edit] += 1
            if after:
                assert comments(after) >= comments(layout), (name, edit)
                names = [[s.name for s in each.deck.symbols] for each in (layout, after)]
                assert names[0] == names[1]
    assert all(made[edit] > 3 * refused[edit] for edit in EDITS), refused
