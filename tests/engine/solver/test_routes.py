"""Symmetry, stored structures and mixed precision must change nothing but the time."""

import pickle

import numpy as np
import pytest

import boresight
from boresight.geometry import symmetry
from boresight.ground.tables import SweptTables
from boresight.solver.lu import Factors
from boresight.solver.solve import Solver, system_for
from support import SAMPLES, SOIL, deck, ohms, saved, solve

RADIALS = "GW 1 8 0 0 .02 .25 0 .02 .0005; GR 1 12"
MAST = "GW 50 9 0 0 .02 0 0 .27 .0005"
GRID = (
    "GW 1 6 0 0 .3 0 .48 .3 .002; GM 1 6 0 0 0 .08 0 0; GW 20 6 0 0 .3 .48 0 .3 .002; "
    "GM 1 6 0 0 0 0 .08 0 20"
)
WHIP = "GW 50 5 .16 .08 .3 .16 .08 .55 .002"
STEPPED = "GW 1 30 0 -.2 0 0 .2 0 .002; GW 2 6 0 .2 0 0 .3 0 .002; GW 3 6 0 -.3 0 0 -.2 0 .002"

MODELS = {
    "mast on a hub": f"{RADIALS}; {MAST}; GE; {SOIL}; EX 0 50 1",
    "one radial fed": f"{RADIALS}; GE; GN 0 0 0 0 13 .005; EX 0 3 2",
    "wire off the axis": (
        f"{RADIALS}; {MAST}; GW 51 3 0 0 .27 .08 .02 .3 .0005; GE; GN 1; EX 0 50 1"
    ),
    "one radial loaded": f"{RADIALS}; {MAST}; GE; LD 4 2 3 3 50 50; EX 0 50 1",
    "plane wave": f"{RADIALS}; {MAST}; GE; EX 2 1 1 0 50 20 10 0 0 .5",
    "whip on a grid": f"{GRID}; {WHIP}; GE; EX 0 50 1",
    "three mirrors": "GW 1 9 .02 .05 .03 .2 .3 .1 .001; GX 1 111; GE; EX 0 1 4",
    "extended kernel": f"{STEPPED}; GM 9 2 0 0 0 .2 0 0; GW 40 1 0 .3 0 0 .32 0 .002; "
    "GW 41 1 0 -.32 0 0 -.3 0 .002; GW 42 1 0 .32 0 0 .34 0 .002; "
    "GW 43 1 0 -.34 0 0 -.32 0 .001; GE; EK; EX 0 1 15",
}


@pytest.fixture
def any_symmetry_pays(monkeypatch):
    """These models are so small that a border would not be worth its while."""
    monkeypatch.setattr(
        symmetry, "solve_cost", lambda size, border, orbits, group: size / group + border / 9
    )


def by_both_routes(cards, solver):
    run = deck(cards).runs[0]
    system = system_for(run, solver, SweptTables())
    return [Solver(system, use_symmetry=use).solve(run) for use in (True, False)]


@pytest.mark.parametrize("solver", ["nec2", "galerkin"])
@pytest.mark.parametrize("name", MODELS)
def test_the_symmetric_route_equals_the_dense_one(any_symmetry_pays, name, solver):
    symmetric, dense = by_both_routes(MODELS[name], solver)
    currents = dense.distribution.segment_currents
    assert "sectors" in symmetric.route
    tolerance = 1e-7 if solver == "nec2" else 1e-4  # a pair's rule may differ from its image's
    assert symmetric.distribution.segment_currents == pytest.approx(
        currents, abs=tolerance * abs(currents).max()
    )


def test_buried_radials_fed_off_the_axis_by_sector(any_symmetry_pays):
    cards = (
        "GW 1 5 0 0 -.2 5 0 -.3 .002; GR 1 6; GW 9 9 0 0 -.2 0 0 9 .002; "
        f"GW 10 9 3 1 1 3 1 9 .002; GE; {SOIL}; FR 0 1 0 0 7; EX 0 10 5"
    )
    symmetric, dense = by_both_routes(cards, "galerkin")
    assert "sectors" in symmetric.route
    assert symmetric.sources[0].impedance_ohm == pytest.approx(
        dense.sources[0].impedance_ohm, abs=0.01
    )


def test_patches_by_sector():
    box = "SM 3 3 0 0 .1 .1 0 .1; SC 0 0 .1 .1 .1; SM 3 3 .1 0 0 .1 .1 0; SC 0 0 .1 .1 .1; GX 0 111"
    symmetric, dense = by_both_routes(f"{box}; GE; EX 1 1 1 0 30 40 0", "nec2")
    assert "sectors" in symmetric.route
    assert symmetric.distribution.patch_currents == pytest.approx(
        dense.distribution.patch_currents, abs=1e-10
    )


@pytest.mark.parametrize("solver", ["nec2", "galerkin"])
@pytest.mark.parametrize(
    ("stored", "conditions", "added", "loads"),
    [
        (GRID, "GN 1; LD 5 0 0 0 1e6", WHIP, ""),
        (f"{GRID}; GW 40 1 0 0 .3 -.05 0 .3 .002", "GN -1", WHIP, "; LD 4 3 2 2 30"),
        (RADIALS, SOIL, MAST, ""),
    ],
)
def test_stored_and_added_wires_equal_the_whole(tmp_path, solver, stored, conditions, added, loads):
    boresight.run(
        boresight.load(saved(tmp_path, "a.nec", f"{stored}; GE; {conditions}; WG base")), solver
    )
    second = saved(tmp_path, "b.nec", f"GF 0 base; {added}; GE{loads}; EX 0 50 1")
    result = boresight.run(boresight.load(second), solver).runs[0]
    conditions = conditions.replace("LD 5 0 0 0", "LD 5 0 1 84")
    assert result.route == "from the stored structure"
    assert result.impedance_ohm[0] == pytest.approx(
        ohms(f"{stored}; {added}; GE; {conditions}{loads}; EX 0 50 1", solver), abs=0.01
    )


def test_a_version_1_file_opens():
    result = boresight.run(deck(f"GF 0 version-1; {MAST}; GE; EX 0 50 1", SAMPLES / "a.nec")).runs[
        0
    ]
    assert result.impedance_ohm[0] == pytest.approx(
        ohms(f"{RADIALS}; {MAST}; GE; {SOIL}; LD 5 0 1 96 1e7; EX 0 50 1")
    )


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path, data: path.unlink(), "not in the deck's folder"),
        (lambda path, data: path.write_bytes(data[:-100]), "damaged"),
        (lambda path, data: path.write_bytes(data[:-9000] + bytes(64) + data[-8936:]), "damaged"),
        (lambda path, data: path.write_bytes(data.replace(b"299.8", b"199.8")), "damaged"),
        (lambda path, data: path.write_bytes(pickle.dumps({})), "not a Boresight"),
    ],
)
def test_a_bad_file_says_which_deck_to_run(tmp_path, spoil, cause):
    boresight.run(boresight.load(saved(tmp_path, "radials.nec", f"{RADIALS}; GE; WG base")))
    spoil(tmp_path / "base.bgf", (tmp_path / "base.bgf").read_bytes())
    with pytest.raises(boresight.DeckError, match=f"line 1: .*{cause}.*run radials.nec first"):
        boresight.run(deck(f"GF 0 base; {MAST}; GE; EX 0 50 1", tmp_path / "b.nec"))


@pytest.mark.parametrize(
    "rewritten", [f"{RADIALS}; GE; FR 0 1 0 0 250", f"{RADIALS}; GE; GN 1", f"{GRID}; GE"]
)
def test_a_file_rewritten_after_reading_the_deck_is_not_mixed_with_it(tmp_path, rewritten):
    boresight.run(deck(f"{RADIALS}; GE; WG base", tmp_path / "a.nec"))
    waiting = deck(f"GF 0 base; {MAST}; GE; EX 0 50 1", tmp_path / "b.nec")
    boresight.run(deck(f"{RADIALS}; GE; WG base", tmp_path / "a.nec"))
    assert boresight.run(waiting).runs[0].route == "from the stored structure"
    boresight.run(deck(f"{rewritten}; WG base", tmp_path / "a.nec"))
    with pytest.raises(boresight.DeckError, match=r"line 1: .*rewritten since"):
        boresight.run(waiting)


@pytest.mark.parametrize("card", ["WG {}", "PL 1 1 0 0 {}; EX 0 1 1"])
@pytest.mark.parametrize("name", ["../out", "sub/out", "notes.bgf"])
def test_a_deck_writes_only_its_own_kind_of_file_in_its_own_folder(tmp_path, card, name):
    (folder := tmp_path / "decks" / "sub").mkdir(parents=True)
    (notes := folder.parent / "notes.bgf").write_text("mine")
    with pytest.raises(boresight.DeckError, match=r"own folder|is not a"):
        boresight.run(deck(f"{RADIALS}; GE; {card.format(name)}", folder.parent / "a.nec"))
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [notes]
    assert notes.read_text() == "mine"


@pytest.mark.parametrize("condition", [1e2, 1e9])
def test_single_precision_is_refined_or_given_up(condition):
    rng = np.random.default_rng(3)
    u, v = (
        np.linalg.qr(rng.normal(size=(500, 500)) + 1j * rng.normal(size=(500, 500)))[0]
        for _ in range(2)
    )
    matrix, wanted = (u * np.geomspace(1, 1 / condition, 500)) @ v, rng.normal(size=(500, 1)) + 0j
    factors = Factors.of(np.array(matrix, order="F"), 1)
    assert factors.solve(matrix @ wanted) == pytest.approx(wanted, abs=1e-9 + 1e-14 * condition)
    assert (factors.lu.dtype == np.complex64) == (condition < 1e6)


def test_tables_interpolated_across_a_sweep_equal_those_of_each_frequency():
    model = f"GW 1 20 0 0 2 0 0 12 .001; GW 2 20 0 0 2 19 0 2 .001; GE; {SOIL}; EX 0 1 1"
    swept = boresight.run(deck(f"{model}; FR 0 21 0 0 3.5 .025")).runs
    for result in swept[::7]:
        assert result.impedance_ohm == pytest.approx(
            solve(f"{model}; FR 0 1 0 0 {result.frequency_mhz}").impedance_ohm, rel=2e-5
        )
