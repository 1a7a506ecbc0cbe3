"""Decks as people write and save them."""

import codecs

import pytest

import boresight
from boresight.text import read_text, save_text
from support import DIPOLE, SOIL, WIRE, deck, ohms, said, solve, text

CLEAN = text(f"CM Antenne für 1 m, 5° Neigung; CE; {DIPOLE}; RP 0 3 1 1000 0 0 45; EN")


@pytest.mark.parametrize(
    "cards",
    [
        "GW1,11,0,0,-.24,0,0,.24,1D-3,; GE; EX 0,1,6,,0,1.",
        "gw\t1\t11\t0\t0\t-.24\t0\t0\t+.24\t1.E-3 ' note; ge; ex 0 1 6 00 0 0; en; not a card",
        f"{WIRE}; GE; EX  0    1    6        1.",
        f"My first dipole; {DIPOLE}",
        "GW\xa01\xa011 0 0 \u2212.24 0 0 .24 .001; GE; EX 0 1 6",
        "SY h=24cm, N=11; GW 1 n 0 0 -h 0 0 H 1mm; GE; EX 0 1 50% 0 1",
        "SY a=.2, b=.04; GW\t1\t11\t0\t0\t-a - b\t0\t0\ta + b\t1 mm; GE; EX 0 1 6",
        "GW 1 11 0 0 -24 0 0 24 .1; GS 0 0 cm; GE; EX 0 0 6; \x1a junk",
    ],
)
def test_each_spelling_is_the_same_dipole(cards):
    assert ohms(cards) == pytest.approx(ohms(DIPOLE), abs=1e-9)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (b"", "utf-16-be"),
        (b"", "cp1252"),
    ],
)
def test_any_encoding_gives_the_same_report_and_is_saved_as_it_was(
    tmp_path, mark, encoding, line_end
):
    path, data = tmp_path / "dipôle 1.nec", mark + CLEAN.replace("\n", line_end).encode(encoding)
    path.write_bytes(data)
    assert boresight.report(boresight.run(boresight.load(path))) == boresight.report(
        boresight.run(boresight.parse(CLEAN))
    )
    save_text(path, *read_text(path))
    assert path.read_bytes() == data
    assert list(tmp_path.iterdir()) == [path]


def test_a_character_that_the_encoding_lacks_is_not_lost(tmp_path):
    path = tmp_path / "a.nec"
    path.write_bytes(CLEAN.encode("cp1252"))
    old, style = read_text(path)
    save_text(path, old + "λ", style)
    assert read_text(path)[0] == CLEAN + "λ"


@pytest.mark.parametrize(
    "wire", ["GW 1 11 0 0 -0,24 0 0 0,24 0,001", "SY h=0,24; GW 1 11 0 0 0 0 0 h .001"]
)
def test_decimal_commas_are_named(wire):
    assert "decimal comma" in said(f"{wire}; GE; EX 0 1 6")[0]


@pytest.mark.parametrize(
    ("cards", "dialect"),
    [(DIPOLE, "NEC-2"), (f"SY a=1; {DIPOLE}", "4nec2"), (f"{WIRE}; GE -1; EX 0 1 6", "NEC-4")],
)
def test_dialect_is_detected(cards, dialect):
    assert deck(cards).dialect == dialect


def test_the_chosen_dialect_decides_what_gn_3_is():
    cards = "GW 1 11 0 0 1 0 .48 1 .001; GE; GN 3 0 0 0 13 .005; EX 0 1 6"
    assert "MININEC" in deck(cards).runs[0].setup.ground.kind
    assert "Sommerfeld" in deck(cards, dialect="nec4").runs[0].setup.ground.kind


def test_commas_in_a_row_are_one_separator():
    assert solve(f"{WIRE}; GE; EX 0,1,6,,0,0.,2.").sources[0].voltage_v == 2j


def test_mininec_ground_has_perfect_ground_currents_and_a_soil_pattern():
    model = "GW 1 11 0 0 0 0 0 .24 .001; GE 1; {}; EX 0 1 1; RP 0 1 1 1000 89 0"
    mininec, perfect = solve(model.format("GN 3 0 0 0 13 .005")), solve(model.format("GN 1"))
    assert mininec.impedance_ohm == pytest.approx(perfect.impedance_ohm)
    assert mininec.patterns[0].peak[0] < perfect.patterns[0].peak[0] - 15
    assert abs(ohms(model.format(SOIL)) - perfect.impedance_ohm[0]) > 1


def test_a_trap_is_a_parallel_load_at_the_first_frequency():
    k, inductance = 1 + 1 / 50**2, 1e-7
    resistance = 50 * 2e6 * 3.141592653589793 * 300 * inductance * k
    plain = ohms(f"{DIPOLE}; FR 0 1 0 0 300; LD 1 1 3 3 {resistance} {inductance * k} 1e-12")
    assert ohms(f"{DIPOLE}; FR 0 1 0 0 300; LD 6 1 3 3 50 100nH 1pF") == pytest.approx(plain)


@pytest.mark.parametrize("card", ["LD 7 1 0 0 3 .002", "IS 0 1 0 0 3 0 .002"])
def test_insulation_makes_a_wire_longer(card):
    assert 20 < (ohms(f"{DIPOLE}; {card}") - ohms(DIPOLE)).imag < 60


def test_a_shunt_of_1e99_is_a_short():
    model = f"{WIRE}; GW 2 1 9 0 0 9 0 .01 .001; GE; EX 0 1 6; TL 1 6 2 1 50 .125 0 0 "
    assert ohms(model + "1e99 1e99") == pytest.approx(1 / (1 / 50j + 1 / ohms(DIPOLE)), rel=1e-4)


@pytest.mark.parametrize(
    ("comment", "encoding"),
    [
        ("Диполь на 20 метров", "cp1251"),
        ("Антенна", "cp1251"),
        ("ダイポール", "cp932"),
        ("八木アンテナ", "cp932"),
        ("Größe ±2 µH, 5° “ação”", "cp1252"),
    ],
)
def test_a_comment_is_read_in_its_code_page_and_saved_in_it(tmp_path, comment, encoding):
    path = tmp_path / "a.nec"
    path.write_bytes(f"CM {comment}\n{WIRE}\n".encode(encoding))
    assert boresight.load(path).models[0].comments == (comment,)
    old, style = read_text(path)
    save_text(path, f"{old}CM {comment}", style)
    assert path.read_bytes().decode(encoding).count(comment) == 2


def test_unicodes_line_separator_ends_a_line():
    assert len(deck(f"CM A\u2028{WIRE}\u2029GE; EX 0 1 6").runs) == 1
