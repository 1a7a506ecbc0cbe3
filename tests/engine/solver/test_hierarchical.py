"""The compressed route gives the dense route's answer, or says that it does not."""

import math
from dataclasses import replace

import numpy as np
import pytest

import boresight
from boresight import limits, progress
from boresight.ground.tables import SweptTables
from boresight.problems import DeckError, ProblemKind, Refusal, Shortage
from boresight.solver import routes
from boresight.solver.hierarchical import clusters, inverse, scattering, whole
from boresight.solver.solve import Solver, system_for
from support import SOIL, deck, solve

GROUNDS = ["GN -1", "GN 1", "GN 0 0 0 0 13 .005", SOIL]
EXTRAS = [
    "",
    "LD 5 0 0 0 1e6",
    "LD 4 2 1 1 40 90; LD 0 3 1 1 0 1e-6",
    "TL 1 2 2 1 300; EX 0 3 1 0 0 1",
    "KH 0 0 0 0 .4",
]


@pytest.fixture(autouse=True)
def small_clusters(monkeypatch):
    """Give small models as many levels as large ones have."""
    monkeypatch.setattr(clusters, "LEAF", 24)
    monkeypatch.setattr(scattering, "LEAF", 50)


@pytest.fixture
def compression_always_wins(monkeypatch):
    monkeypatch.setattr(routes, "compression_wins", lambda *_: True)
    monkeypatch.setattr(routes, "factored_seconds", lambda *_: 1e6)


def wire(tag, count, start, end, radius):
    return f"GW {tag} {count} " + " ".join(f"{x:.5f}" for x in (*start, *end)) + f" {radius}"


def grid(chance, cells=9):
    """A crumpled wire grid with a whip, 1 m across."""
    nodes = np.stack(np.meshgrid(*[np.arange(cells + 1) / cells] * 2, [0.3]), axis=-1)[:, :, 0]
    nodes += chance.uniform(-0.015, 0.015, nodes.shape)
    foot = nodes[2, 3]
    wires = [wire(1, 5, foot, foot + np.array([0, 0, 0.24]), 0.002)]
    for lines in (nodes, nodes.swapaxes(0, 1)):
        for start, end in zip(
            lines[:, :-1].reshape(-1, 3), lines[:, 1:].reshape(-1, 3), strict=True
        ):
            wires.append(wire(len(wires) + 1, 1, start, end, 0.002))
    return wires


def masts(chance, count=3):
    """Masts on uneven radials, spread over 2 m."""
    wires = []
    for mast in range(count):
        hub = np.array([0.8 * mast, chance.uniform(-0.4, 0.4), 0.03])
        wires.append(wire(len(wires) + 1, 15, hub, hub + np.array([0, 0, 0.24]), 0.0002))
        for angle in (np.arange(6) + chance.uniform(-0.2, 0.2, 6)) * math.pi / 3:
            reach = chance.uniform(0.2, 0.3) * np.array([math.cos(angle), math.sin(angle), 0])
            wires.append(wire(len(wires) + 1, 14, hub, hub + reach, 0.0002))
    return wires


def dipoles(chance, count=16):
    """Resonant wires that point every way, along 6 m."""
    wires = []
    for tag in range(1, count + 1):
        centre, arm = np.array([0.4 * tag, tag % 2, chance.uniform(0.4, 1)]), chance.normal(size=3)
        arm *= 0.238 / np.linalg.norm(arm)
        wires.append(wire(tag, 19, centre - arm, centre + arm, 0.0005))
    return wires


def model(shape, seed=0, rest="EX 0 1 2"):
    return "; ".join([*shape(np.random.default_rng(seed)), "GE", rest])


def both_routes(cards, solver="nec2"):
    runs = deck(cards).runs
    system = system_for(runs[0], solver, SweptTables())
    solvers = [Solver(system, use_symmetry=False, compress=compress) for compress in (True, False)]
    return [[one.solve(run) for one in solvers] for run in runs]


def assert_same(compressed, dense):
    assert (compressed.route, dense.route) == ("compressed", "whole")
    assert compressed.problems == dense.problems
    for kind in ("segment_currents", "patch_currents"):
        found, wanted = (getattr(one.distribution, kind) for one in (compressed, dense))
        assert abs(found - wanted).max(initial=0) <= 1e-3 * abs(wanted).max(initial=0)
    for found, wanted in zip(compressed.sources, dense.sources, strict=True):
        assert found.impedance_ohm == pytest.approx(wanted.impedance_ohm, rel=1e-3)
    assert compressed.reference_power_w == pytest.approx(dense.reference_power_w, rel=3e-3)


def random_model(seed):
    """Cards and a solver."""
    chance = np.random.default_rng(seed)
    shape, solver = (grid, masts, dipoles)[seed % 3], "nec2" if seed % 4 else "galerkin"
    if shape is grid and solver == "galerkin":
        shape = lambda chance: grid(chance, cells=4)  # noqa: E731
    mhz = chance.choice([10, 100, 300, 300, 450])
    rest = [chance.choice(GROUNDS), chance.choice(EXTRAS), "EX 0 1 2", f"FR 0 1 0 0 {mhz}"]
    return model(shape, seed, "; ".join(filter(None, rest))), solver


@pytest.mark.parametrize("seed", range(16))
def test_compression_changes_nothing(seed):
    assert_same(*both_routes(*random_model(seed))[0])


@pytest.mark.parametrize("seed", range(100, 124))
def test_iterating_on_the_whole_matrix_equals_its_factors(seed, monkeypatch):
    monkeypatch.setattr(whole, "_MOST_KEPT", 1)
    cards, solver = random_model(seed)
    run = deck(cards).runs[0]
    system = system_for(run, solver, SweptTables())
    drives, every = system.gap_drives(list(run.gaps)[:1]), np.arange(system.size)
    iterated = whole.Iterated(system)
    found, wanted = iterated.solve(drives), np.linalg.solve(system.block(every, every), drives)
    assert iterated.factors is None
    assert abs(found - wanted).max() < 1e-7 * abs(wanted).max()


@pytest.mark.parametrize(
    ("name", "value"), [("_MOST_STEPS", 1), ("_MOST_KEPT", 0), ("WELL_CONDITIONED", 9)]
)
def test_iteration_gives_way_to_factors(monkeypatch, name, value):
    monkeypatch.setattr(whole, name, value)
    system = system_for(deck(model(dipoles)).runs[0], "nec2", SweptTables())
    drives, every, iterated = system.gap_drives([7]), np.arange(system.size), whole.Iterated(system)
    assert system.block(every, every) @ iterated.solve(drives) == pytest.approx(drives, abs=1e-9)
    assert iterated.factors


@pytest.mark.parametrize("mhz", [0.001, 0.03, 1, 30])
def test_iteration_keeps_the_warnings_of_factors(monkeypatch, mhz):
    run = deck(model(grid, rest=f"EX 0 9 1; FR 0 1 0 0 {mhz}")).runs[0]
    system = system_for(run, "nec2", SweptTables())

    def outcome(least_size):
        monkeypatch.setattr(whole, "LEAST_SIZE", least_size)
        try:
            return Solver(system).solve(run).problems
        except Refusal as refusal:
            return str(refusal)

    assert outcome(1) == outcome(10_000)


@pytest.mark.parametrize(
    "rest",
    [
        "EX 1 3 1 0 20 30 10 25",
        "EK; EX 5 1 8",
        "GN 0 24 0 0 13 .005 .9 .0005; EX 0 1 2",
        "CP 1 8 8 8; CP 15 8; EX 0 1 2",
    ],
)
def test_other_excitations_and_grounds(rest):
    for compressed, dense in both_routes(model(masts, rest=rest)):
        assert_same(compressed, dense)


def test_patches_with_a_wire_on_them():
    box = "SM 4 4 0 0 .2 .2 0 .2; SC 0 0 .2 .2 .2; SM 4 4 .2 0 0 .2 .2 0; SC 0 0 .2 .2 .2"
    whip = "GW 1 5 .075 .075 .2 .075 .075 .45 .002; GW 2 41 2 0 0 2 1 1 .002"
    assert_same(*both_routes(f"{box}; GX 0 111; {whip}; GE; EX 0 1 1")[0])


def test_buried_radials():
    radials = "GW 1 12 0 0 -.2 6 0 -.3 .002; GR 1 6; GW 9 15 0 0 -.2 0 0 10 .002"
    cards = f"{radials}; GW 10 31 30 1 1 30 1 21 .002; GE; {SOIL}; FR 0 1 0 0 7; EX 0 9 2"
    assert_same(*both_routes(cards, "galerkin")[0])


def rough_grade(tolerance):
    usual = inverse.GRADES[0]
    return usual._replace(matrix=usual.matrix._replace(tolerance=tolerance))


def test_a_rough_answer_is_made_finer(monkeypatch):
    rough = rough_grade(1e-2)
    monkeypatch.setattr(inverse, "GRADES", (rough, inverse.GRADES[1]))
    assert_same(*both_routes(model(dipoles))[0])


def test_a_failed_check_falls_back(monkeypatch, compression_always_wins):
    assert solve(model(dipoles)).route == "compressed"
    monkeypatch.setattr(inverse, "GRADES", (rough_grade(1e-2),))
    assert solve(model(dipoles)).route == "whole"


def test_a_failed_check_with_no_fallback_gives_a_warning(monkeypatch):
    monkeypatch.setattr(inverse, "GRADES", (rough_grade(1e-3),))
    ((compressed, dense),) = both_routes(model(dipoles))
    (warning,) = compressed.problems
    assert "compresses badly" in warning.message
    with pytest.raises(AssertionError):
        assert_same(replace(compressed, problems=()), dense)


def test_a_rough_answer_stands_with_a_warning_if_a_finer_one_will_not_fit(monkeypatch):
    monkeypatch.setattr(inverse, "GRADES", (rough_grade(1e-3), inverse.GRADES[1]))
    build = inverse.CompressedMatrix.__init__

    def short_of_memory(self, entries, root, accuracy, budget):
        if accuracy is inverse.GRADES[1].matrix:
            raise Shortage("no room")
        build(self, entries, root, accuracy, budget)

    monkeypatch.setattr(inverse.CompressedMatrix, "__init__", short_of_memory)
    for compressed, _ in both_routes(model(dipoles, rest="EX 0 1 2; XQ; EX 0 2 2; XQ")):
        assert "compresses badly" in compressed.problems[0].message


def test_a_model_that_compresses_too_slowly_is_factored(monkeypatch, compression_always_wins):
    monkeypatch.setattr(routes, "factored_seconds", lambda *_: 1e-3)
    assert solve(model(dipoles)).route == "whole"


def test_many_waves_change_to_factors_midway(monkeypatch, compression_always_wins):
    monkeypatch.setattr(routes, "factored_seconds", lambda *_: 1.0)
    monkeypatch.setattr(inverse, "_READ_SECONDS", 5e-7)
    results = boresight.run(deck(model(dipoles, rest="EX 1 8 1 0 20 30 10 5")))
    assert (results.runs[0].route, results.runs[-1].route) == ("compressed", "whole")


@pytest.mark.parametrize("compress", [True, False])
def test_wires_on_each_other_are_refused(monkeypatch, compress):
    monkeypatch.setattr(whole, "LEAST_SIZE", 1)
    wires = dipoles(np.random.default_rng(0))
    run = deck("; ".join([*wires, "GE; EX 0 1 2"])).runs[0]
    system = system_for(run, "nec2", SweptTables())
    block = system.block
    twin = np.where(np.arange(system.size) == 31, 30, np.arange(system.size))
    system.block = lambda rows, columns: np.asfortranarray(
        block(rows, np.arange(system.size))[:, twin[columns]]
    )
    with pytest.raises(Refusal, match="singular"), np.errstate(all="ignore"):
        Solver(system, compress=compress).solve(run)


def test_the_route_is_chosen_by_size_symmetry_and_memory(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 16e9)
    spokes = deck("GW 1 100 0 0 0 5 0 1 .001; GR 1 120; GE; EX 0 1 1").runs[0]
    symmetry = system_for(spokes, "nec2", SweptTables()).symmetry()
    assert routes.compression_wins(12_000, 1.5e-8, None)
    assert not routes.compression_wins(12_000, 1.5e-8, symmetry)
    assert not routes.compression_wins(3000, 1.5e-8, None)
    monkeypatch.setattr(limits, "free_memory", lambda: 1.2e8)
    assert routes.compression_wins(3000, 1.5e-8, None)


def test_too_little_memory_is_refused_before_any_entry_is_filled(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 1.3e8)
    stages = []
    cards = "GW 1 10000 0 0 0 30 20 10 .0001; GE; EX 0 1 7"
    with (
        progress.watching(lambda stage, _: stages.append(stage)),
        pytest.raises(DeckError) as error,
    ):
        solve(cards)
    assert error.value.problems[0].kind == ProblemKind.COMPUTER
    assert not any("matrix" in stage for stage in stages)


def test_progress_rises_and_a_cancel_stops_it(compression_always_wins):
    shares = []

    def listen(stage, share):
        if stage == "Compressing the matrix":
            shares.append(share)

    with progress.watching(listen):
        solve(model(dipoles))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    shares.clear()
    with progress.watching(listen, lambda: len(shares) > 5), pytest.raises(progress.Cancelled):
        solve(model(dipoles))
    assert shares[-1] < 0.5


def test_a_stored_structure_still_serves(compression_always_wins, tmp_path):
    wires = "; ".join(dipoles(np.random.default_rng(0)))
    added = "GW 99 5 0 0 2 0 0 2.4 .001; GE; EX 0 1 2"
    stored = deck(f"{wires}; GE; WG; NX; GF; {added}", tmp_path / "stored.nec")
    result = boresight.run(stored).runs[-1]
    assert result.route == "from the stored structure"
    assert result.impedance_ohm == pytest.approx(solve(f"{wires}; {added}").impedance_ohm, rel=1e-3)
