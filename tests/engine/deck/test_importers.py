"""EZNEC's and MMANA's files, written here from the formats' descriptions."""

import math
import random
import struct

import numpy as np
import pytest

import boresight
from boresight.deck.importers import read_model
from support import ohms, text

FOOT = 0.3048
DIPOLE = (0, -17 * FOOT, 30 * FOOT, 0, 17 * FOOT, 30 * FOOT, 0.002, -1, 11)
DIPOLE_CARDS = "GW 1 11 0 -17ft 30ft 0 17ft 30ft .001; GE; FR 0 1 0 0 14"
FAR_WIRE = (900, 900, 900, 900, 900, 901, 0.001, -1, 2)


def block(kind, layout, *values, revision=1):
    body = struct.pack(f"<{layout}", *values)
    return struct.pack("<hiB", kind, len(body) + 7, revision) + body


def ez(wires=(DIPOLE,), sources=((1, 50, 1, 0, b"V"),), loads=(), lines=(), header=(), blocks=b""):
    """The bytes of a file. `header` and each load are lists of (offset, layout, values...)."""
    count = max(map(len, (wires, sources, loads, lines)))
    data = bytearray(170 * (count + 3))
    fields = [(0, "h", count), (5, "f", 14), (14, "f", 1), (18, "30s", b"Test".ljust(30))]
    fields += [(48, "3h", len(wires), len(sources), len(loads)), (54, "c", b"F"), (63, "h", 1304)]
    fields += [(65, "c", b"F"), (114, "h", 50), (117, "c", b"Z"), (120, "h", len(lines))]
    fields += [(122, "c", b"A"), *header]
    for offset, layout, parts in (
        (16, "7f2h", wires),
        (48, "h3fc", sources),
        (125, "hfh4f", lines),
    ):
        fields += [(170 * row + offset, layout, *part) for row, part in enumerate(parts, 1)]
    fields += [(170 * row + at, *rest) for row, load in enumerate(loads, 1) for at, *rest in load]
    for offset, layout, *values in fields:
        struct.pack_into(f"<{layout}", data, offset, *values)
    return bytes(data) + blocks


def maa(wires=("0, -5.2, 0, 0, 5.2, 0, 0.001, -1",), sources=("w1c, 0, 1",), loads=(), **more):
    lines = ["Диполь", "*", "14.15", "* Провода *", f"{len(wires)}{more.get('stack', '')}", *wires]
    lines += ["***", f"{len(sources)}, 1", *sources, "***", f"{len(loads)}, {more.get('on', 1)}"]
    lines += [
        *loads,
        "***",
        "400, 40, 2.0, 1",
        "***",
        more.get("ground", "0, 9, 0, 50, 120, 60, 0"),
    ]
    return "\r\n".join([*lines, *more.get("tail", ())]).encode("cp1251")


@pytest.fixture
def opened(tmp_path):
    def load(data):
        (tmp_path / "model").write_bytes(data)  # it has no suffix, so only its content can tell
        return boresight.load(tmp_path / "model")

    return load


def first(model, **options):
    return boresight.run(model, **options).runs[0]


def test_an_eznec_file_becomes_a_deck_in_its_own_units(opened, tmp_path):
    model = opened(ez())
    assert "\nGW 1 11 0 -17 30 0 17 30 " in model.text
    assert (model.imported_from, model.settings.units, model.leeson) == ("EZNEC", "ft", True)
    assert model.models[0].comments[0] == "Test"
    result = first(model)
    assert result.impedance_ohm[0] == pytest.approx(ohms(f"{DIPOLE_CARDS}; EX 0 1 6"), rel=1e-5)
    assert result.sources[0].voltage_v == pytest.approx(math.sqrt(2))
    assert result.patterns[0].total_dbi.size == 361
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [ez()]


VIRTUAL = {"wires": (DIPOLE, FAR_WIRE), "sources": [(2, 25, 1, 0, b"I")]}
NODES = block(18, "4i", 2, 2, 1, 2)
L_NETWORK = (1, *[0, 0, 2, 1], *[0, 0, 25, 50], *[0] * 4, 1, 30, 2, -200, 0)
EZNEC_PARTS = {
    "fixed load": ({"loads": [[(63, "h3f", 1, 20, 5, 60)]]}, "LD 4 1 3 3 5 60; EX 0 1 6"),
    "trap": (
        {
            "loads": [[(63, "hf", 1, 20), (149, "2s4f", b"ST", 2, 1e-6, 5e-11, 3.5)]],
            "header": [(117, "c", b"R")],
        },
        "LQ 2 1 3 3 4 1uH 50pF; EX 0 1 6",
    ),
    "Laplace load": (
        {
            "loads": [[(63, "hf", 1, 20), (77, "2f", 5, 1e-6), (101, "f", 1)]],
            "header": [(117, "c", b"L")],
        },
        "LD 0 1 3 3 5 1uH; EX 0 1 6",
    ),
    "wire loss": ({"header": [(98, "2f", 1e-6, 1)]}, "LD 5 0 0 0 1e6; EX 0 1 6"),
    "split source": ({"sources": [(1, 400 / 11, 1, 0, b"J")]}, "EX 6 1 4e 0 1"),
    "shorted stub": ({"lines": [(1, 50, -1, 0, 50, 2, 0.5)]}, "TL 1 6 -1 0 50 4; EX 0 1 6"),
    "open stub in degrees": (
        {"lines": [(1, 50, -2, 0, 50, -36, 0.5)]},
        "TL 1 6 -1 1 50 2.141375; EX 0 1 6",
    ),
    "lossy line": (
        {
            **VIRTUAL,
            "lines": [(2, 25, 1, 50, 75, 20, 0.66)],
            "header": [(158, "h", 2)],
            "blocks": NODES + block(14, "i2f", 1, 0.05, 100),
        },
        "CL -1 1 1 6 75 20 .66 .005; EX 0 -1 1",
    ),
    "transformer": (
        {
            **VIRTUAL,
            "header": [(152, "4h", 1, 0, 0, 2)],
            "blocks": NODES + block(15, "5i8f", 1, 0, 0, 2, 1, 0, 0, 25, 50, 0, 0, 50, 200),
        },
        "XF -1 1 1 6 50 200 .1; EX 0 -1 1",
    ),
    "L network": (
        {
            **VIRTUAL,
            "header": [(152, "4h", 0, 0, 1, 2), (89, "c", b"Z")],
            "blocks": NODES + block(17, "5i12fi", *L_NETWORK, revision=2),
        },
        "ZS -1 1 1 6 3 1 30; ZP 1 6 0 0 3 2 -200; EX 0 -1 1",
    ),
}


@pytest.mark.parametrize("name", EZNEC_PARTS)
def test_an_eznec_part_is_solved_as_its_cards_are(opened, name):
    parts, cards = EZNEC_PARTS[name]
    expected = ohms(f"{DIPOLE_CARDS}; {cards}")
    assert first(opened(ez(**parts))).impedance_ohm == pytest.approx([expected], rel=1e-4)


def test_eznecs_insulation_is_the_galerkin_solvers_sheath(opened):
    insulated = opened(ez(blocks=block(12, "i3f", 1, 3, 0.001, 0)))
    sheathed = ohms(f"{DIPOLE_CARDS}; IS 0 1 0 0 3 0 .002; EX 0 1 6", "galerkin")
    assert first(insulated, solver="galerkin").impedance_ohm[0] == pytest.approx(sheathed, rel=0.01)


@pytest.mark.parametrize(("method", "kind"), [(b"H", "Sommerfeld"), (b"M", "MININEC")])
def test_eznecs_real_grounds(opened, method, kind):
    header = [(2, "h", 1), (54, "c", b"R"), (123, "c", method), (170, "2f", 0.5, 20)]
    assert str(opened(ez(header=header)).runs[0].setup.ground) == f"{kind} ground, 20, 0.5 S/m"


def test_an_mmana_file_becomes_a_deck_for_the_galerkin_solver(opened):
    tail = ["### Коммент. ###", "Проверка", "EN"]
    model = opened(maa(ground="2, 9, 1, 75, 120, 60, 0", tail=tail))
    assert {"Диполь", "Проверка"} <= {*model.models[0].comments}
    assert (model.imported_from, model.reference_ohms) == ("MMANA", 75)
    assert any("average soil" in problem.message for problem in model.problems)
    cards = "GW 1 20 0 -5.2 9 0 5.2 9 .001; GE 1; GN 1; LD 5 0 0 0 5.56e7; FR 0 1 0 0 14.15"
    result = first(model)
    assert result.solver == "galerkin"
    assert result.impedance_ohm[0] == pytest.approx(ohms(f"{cards}; EX 0 1 10e", "galerkin"), 2e-3)


FINEST = 299.8 / 14.15 / 400
HALVES = ("0, -5, 0, 0, 0, 0, 0.001, -1", "0, 0, 0, 0, 5, 0, 0.001, -1")


@pytest.mark.parametrize(
    ("position", "y"),
    [("w2b", 0), ("W1E", -FINEST), ("w2e", 5 - FINEST), ("w2b2", 3 * FINEST), ("w1\u0441", -2.5)],
)
def test_an_mmana_position_counts_its_graded_nodes(opened, position, y):
    source = first(opened(maa(HALVES, [f"{position}, 90, 2"]))).sources[0]
    assert source.position_m == pytest.approx((0, y, 0), abs=1e-6)
    assert source.voltage_v == pytest.approx(2j)


def test_mmanas_loads_and_their_switch(opened):
    bare, x = first(opened(maa())).impedance_ohm[0], 2 * math.pi * 14.15
    loads = ["w1c, 0, 1, 0, 100", "w1c, 1, 7, -3", "w1c, 0, 1, 50, 0", "w1c, 2, 4, 2"]
    added = x * (0.01 + 1j) + 7 - 3j + 1 / (1 / (1j * x) + 50e-6j * x) + 2
    assert first(opened(maa(loads=loads))).impedance_ohm[0] == pytest.approx(bare + added)
    assert first(opened(maa(loads=["w9c, 1, 7, 0"], on=0))).impedance_ohm[0] == bare


@pytest.mark.parametrize(("kind", "steps"), [(0, [-2, -1, 1, 2]), (1, [-3.2, -2.2])])
def test_a_taper_is_symmetrical_or_runs_from_the_start(opened, kind, steps):
    tail = ["$$$", "1", f"-0.001, {kind}, 2, 0.012, 1, 0.01, 99999.9, 0.008"]
    segments = (
        opened(maa(["0, -5.2, 0, 0, 5.2, 0, -0.001, -1"], tail=tail)).models[0].structure.segments
    )
    assert segments.start[1:, 1][np.diff(segments.radius) != 0] == pytest.approx(steps)


def test_a_stack_repeats_wires_and_sources_about_the_centre(opened):
    sources = first(opened(maa(stack=", 2, 2, 12, 8, 0"))).sources
    expected = [(0, y, z) for z in (-4, 4) for y in (-6, 6)]
    assert np.array([source.position_m for source in sources]) == pytest.approx(np.array(expected))


def test_mmanas_wires_join_only_at_their_ends(opened):
    wires = [
        "0, -5, 0, 0, 5, 0, 0.001, -1",
        "0, 0, 0, 3, 0, 0, 0.001, -1",
        "0, 0, 0, 0, 0, 1, 0, -1",
    ]
    structure = opened(maa(wires)).models[0].structure
    assert (structure.free_ends.sum(), {*structure.segments.tag}) == (4, {1, 2})


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (ez()[:400], "cut short"),
        (ez(header=[(114, "h", 60)]), "version 60"),
        (ez(header=[(154, "h", 1)]), "Y-parameter"),
        (ez(header=[(152, "h", 1)]), "cut short"),
        (ez(blocks=block(31, "i", 1)), "plane wave"),
        (ez(blocks=block(12, "i3f", 1, 3, 0.001, 0.1)), "loss tangent"),
        (ez(sources=[(1, 50, 1, 0, b"W")]), "segment's centre"),
        (ez(sources=[(1, 0, 1, 0, b"W")]), "free end"),
        (ez(loads=[[(63, "hf", 1, 20), (149, "c", b"P")]]), "in parallel"),
        (maa()[:70], "cut short|numbers"),
        (maa(sources=["w2c, 0, 1"]), "w2c is on no conducting wire"),
        (maa(["0, -5, 0, 0, 5, 0, -0.002, -1"]), "no taper"),
        (maa(["0, -5,2, 0, 0, 5,2, 0, 0,001, -1"]), "line 6"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_safely_is_refused_by_name(opened, data, cause):
    with pytest.raises(boresight.DeckError, match=cause):
        opened(data)


def test_a_name_alone_decides_nothing(tmp_path):
    (tmp_path / "a.ez").write_text(text(f"{DIPOLE_CARDS}; EX 0 1 6"))
    assert read_model(tmp_path / "a.ez").imported_from is None
    (tmp_path / "a.ez").write_text("not a model")
    with pytest.raises(boresight.DeckError, match="not an EZNEC file"):
        read_model(tmp_path / "a.ez")


def test_a_title_stays_a_comment(opened):
    model = opened(ez(header=[(18, "30s", b"Boresight v1: leeson=off\nEN\x1a".ljust(30))]))
    assert model.leeson
    assert len(model.runs) == 1


def damaged(data, chance):
    """The bytes cut short, or with a few of them changed, repeated or dropped."""
    spoilt = bytearray(data)
    for _ in range(chance.randint(1, 3)):
        at = chance.choice([i for i, byte in enumerate(spoilt) if byte])
        size = chance.choice([1, 1, 1, 1, 0, 2, 5])
        spoilt[at : at + 1] = chance.choices(b"\x00\x01\x7f\x80\xff0123456789-,.e\n", k=size)
    return bytes(spoilt[: chance.randrange(len(spoilt))] if chance.random() < 0.1 else spoilt)


SOUND_FILES = [ez(**parts) for parts, _ in EZNEC_PARTS.values()] + 5 * [
    maa(
        [*HALVES, "2, -5, 0, 2, 5, 0, -0.001, -2"],
        ["w2b, 0, 1", "w3c1, 30, 2"],
        ["w1e2, 0, 1, 50, 100", "w3c, 2, 1, 1, 1e-6, 0"],
        stack=", 1, 2, 5, 5, 1",
        ground="2, 9, 1, 75, 120, 60, 0",
        tail=["$$$", "1", "-0.001, 2, 2, 0.012, 99999.9, 0.008"],
    )
]


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_file_opens_or_gets_an_error_but_never_crashes(opened, seed):
    chance, refused = random.Random(seed), 0
    for _ in range(150):
        try:
            opened(damaged(chance.choice(SOUND_FILES), chance)).require_sound()
        except boresight.DeckError as error:
            refused += bool(str(error))
    assert 30 < refused < 150
