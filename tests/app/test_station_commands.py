"""`feed`, `match` and `exposure`, and the verdict on the commands that do not print one."""

import json
from pathlib import Path

import pytest

import boresight
from boresight_app.cli import main
from support import DIPOLE, SOIL, WIRE, saved

VEE = (
    f"GW 1 15 -9 0 4 0 0 9 .001; GW 2 15 0 0 9 9 0 4 .001; GE 0; {SOIL}; EX 0 1 15; FR 0 1 0 0 7.3"
)
# NEC-2's method is well out on a step in radius as large as this.
STEPPED = (
    "GW 1 5 0 -5.2 9 0 -2 9 .002; GW 2 7 0 -2 9 0 2 9 .06; GW 3 5 0 2 9 0 5.2 9 .002; GE 0; GN 1; "
    "EX 0 2 4; FR 0 1 0 0 14"
)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, "vee.nec", VEE)

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def impedances(name):
    return [run.impedance_ohm[0] for run in boresight.run(boresight.load(name)).runs]


def test_match_adds_the_best_l_network_and_nothing_more_to_a_matched_deck(command):
    before = Path("vee.nec").read_text()
    assert "Added the L network" in command("match vee.nec --z0 75 -o matched.nec").out
    assert impedances("matched.nec") == [pytest.approx(75, abs=0.01)]
    assert Path("vee.nec").read_text() == before
    assert "No match is needed" in command("match matched.nec -o again.nec").out
    assert Path("again.nec").read_text() == Path("matched.nec").read_text()


def test_match_takes_the_middle_of_a_sweep_and_keeps_the_line_ends(command):
    Path("a.nec").write_bytes(f"{DIPOLE}; FR 0 3 0 0 280 20; ".replace("; ", "\r\n").encode())
    (source,) = json.loads(command("match a.nec --kind stub --json -o a.nec").out)["sources"]
    assert [match["kind"] for match in source["matches"] if match["added"]] == ["stub"]
    assert impedances("a.nec")[1] == pytest.approx(50, abs=0.05)
    assert Path("a.nec").read_bytes().count(b"\r\n") == 6


def test_feed_adds_a_line_and_accounts_for_the_power(command):
    line = "feed vee.nec --cable RG-58 --length 100ft --power 1000 --json -o fed.nec"
    (feed,) = json.loads(command(line).out)["sources"]
    assert complex(*feed["antenna_ohm"]) == pytest.approx(impedances("vee.nec")[0])
    assert complex(*feed["radio_ohm"]) == pytest.approx(impedances("fed.nec")[0])
    assert feed["antenna_power_w"] + feed["parts"][0]["loss_w"] == pytest.approx(1000)
    assert "RG-58 30.48 m" in command("feed fed.nec").out


def test_exposure_says_what_it_is_and_averages_the_power(command):
    def distances(options):
        found = json.loads(command(f"exposure vee.nec --height 3.5 --json {options}").out)
        return [limit["radius_m"] for limit in found["limits"]]

    averaged = distances("--power 2000 --duty 40 --on-air 50%")
    assert averaged == distances("--power 400 -o map.csv")
    assert averaged[1] > 9
    assert Path("map.csv").read_text().startswith("x (m),y (m),z (m),E (V/m RMS),H (A/m RMS),")
    assert "an estimate from a model" in command("exposure vee.nec --plane xz").out


def test_export_writes_voacap_by_its_suffix(command):
    assert "turned to north" in command("export vee.nec -o vee.13").err
    assert len(Path("vee.13").read_text().splitlines()) == 3606


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("feed vee.nec --length=-3 -o out.nec", "length must be above 0"),
        ("feed vee.nec --length 3 --velocity-factor 1.1 -o out.nec", "cannot be above 1"),
        ("feed vee.nec --length 3 --cable RG-999 -o out.nec", "not a listed cable"),
        ("match vee.nec --source 2 -o out.nec", "no source 2"),
        ("match vee.nec --coil-q=-4 -o out.nec", "Q must be"),
        ("match lit.nec -o out.nec", "no source"),
        ("match bare.nec -o out.nec", "add a source"),
        ("match pair.nec -o out.nec", "no match exists"),
        ("exposure lit.nec -o out.csv", "no source"),
        ("exposure vee.nec --height=-1 -o out.csv", "below the ground"),
        ("export pair.nec -o out.13", "needs a ground"),
        ("export vee.nec --kind voacap -o out.txt", "ends in .13"),
    ],
)
def test_bad_values_write_nothing(command, tmp_path, line, said):
    saved(tmp_path, "lit.nec", f"{WIRE}; GE 0; EX 1 1 1 0 90")
    saved(tmp_path, "bare.nec", f"{WIRE}; GE 0")
    pair = f"{WIRE}; GW 2 11 .05 0 -.24 .05 0 .24 .001; GE 0; EX 6 1 6 0 1; EX 6 2 6 0 -.2"
    saved(tmp_path, "pair.nec", pair)
    assert said in command(line, status=2).err
    assert not list(tmp_path.glob("out.*"))


@pytest.mark.parametrize(
    "line",
    [
        "export {} -o out.csv",
        "export {} --sweep 13:15:5 -o out.s1p",
        "plot {} -o out.png",
        "plot {} --kind smith --sweep 13:15:3 -o out.png",
        "agt {} --json",
        "efficiency {}",
        "feed {}",
        "match {}",
        "exposure {} -o out.png",
    ],
)
def test_every_command_gives_the_verdicts_warning(command, tmp_path, qapp, line):
    saved(tmp_path, "stepped.nec", STEPPED)
    checked, unchecked = (
        command(line.format(f"stepped.nec {flag}")) for flag in ("", "--no-verify")
    )
    assert "Galerkin" in checked.err.partition("warning: ")[2]
    assert len(checked.err) > len(unchecked.err)
    assert checked.out == unchecked.out or "The model is doubtful" in checked.out


def test_a_sound_model_draws_no_warning(command, tmp_path):
    saved(tmp_path, "a.nec", DIPOLE)
    assert command("agt a.nec").err == command("export a.nec -o out.csv").err == ""


@pytest.mark.parametrize(
    ("flag", "leeson"), [("", None), ("--leeson", True), ("--no-leeson", False)]
)
def test_the_window_takes_leesons_flags(command, monkeypatch, flag, leeson):
    given = []
    monkeypatch.setattr("boresight_app.display.why_no_window", lambda: "")
    monkeypatch.setattr("boresight_app.shell.application.open_window", lambda *a: given.extend(a))
    command(f"vee.nec {flag}")
    assert given == [Path("vee.nec"), None, leeson]
