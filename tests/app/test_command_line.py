import csv
import json
import os
import re
import subprocess
import sys

import pytest

import boresight
from boresight.formats.touchstone import read_one_port
from boresight_app.cli import main
from support import DIPOLE, SOIL, WIRE, ohms, saved


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    saved(
        tmp_path,
        "a.nec",
        f"{DIPOLE}; RP 0 3 2 1000 0 0 45 90; NE 0 2 1 1 1 0 0 1; RP 1 1 1 0 2 0 0 0 99",
    )

    def run(line, status=0):
        assert main(line.split()) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def process(*words, folder, **environment):
    plain = {
        name: value
        for name, value in os.environ.items()
        if "DISPLAY" not in name and name != "QT_QPA_PLATFORM"
    }
    return subprocess.run(
        [sys.executable, "-m", "boresight_app", *words],
        cwd=folder,
        env=plain | environment,
        capture_output=True,
        text=True,
    )


def test_run_prints_strict_json_in_the_reports_order(command):
    (run,) = json.loads(command("run a.nec --json --power 1000"), parse_constant=pytest.fail)[
        "runs"
    ]
    assert run["input_power_w"] == 1000
    assert complex(*run["sources"][0]["impedance_ohm"]) == pytest.approx(ohms(DIPOLE))
    assert run["patterns"][0]["theta_deg"] == [0, 45, 90, 0, 45, 90]
    assert run["patterns"][0]["total_dbi"][0] == -999.99
    assert run["patterns"][0]["rhcp_dbic"][2] == pytest.approx(
        run["patterns"][0]["total_dbi"][2] - 3.0103
    )


def test_run_writes_the_report_and_names_the_solver(command, tmp_path):
    assert "Galerkin solver" in command("run a.nec -o a.out --solver galerkin")
    assert "GALERKIN" in (tmp_path / "a.out").read_text()


def test_agt_and_efficiency(command, tmp_path):
    saved(
        tmp_path,
        "b.nec",
        f"GW 1 11 0 0 .2625 0 0 .7375 .001; GE; {SOIL}; FR 0 1 0 0 299.7925; EX 0 1 6",
    )
    test = json.loads(command("agt b.nec --json"))
    assert (round(test["average_gain"], 5), test["agt"], test["rating"]) == (
        1.99358,
        test["average_gain"] / 2,
        "Passed",
    )
    assert (
        json.loads(command("agt b.nec --json --ground free --step 5 --frequency 280"))[
            "average_gain"
        ]
        < 1.1
    )
    assert "37.84%" in command("efficiency b.nec")


@pytest.mark.parametrize(
    "name", ["run", "agt", "efficiency", "check", "convert", "export -o x.csv"]
)
def test_a_fault_is_exit_2_with_file_and_line(command, tmp_path, name):
    saved(tmp_path, "b.nec", f"{WIRE}; GE; EX 0 2 1")
    assert command(f"{name} b.nec", 2).startswith("b.nec:3: EX names tag 2")
    assert command(f"{name} none.nec", 2).startswith("none.nec:1: No such file")


@pytest.mark.parametrize(
    "line",
    [
        "run a.nec --power -1",
        "run a.nec --power nan",
        "agt a.nec --step 0",
        "optimize a.nec --vary h --goal swr",
    ],
)
def test_a_bad_argument_is_exit_2(command, line):
    with pytest.raises(SystemExit, match="2"):
        command(line)


def test_the_deck_is_never_overwritten_by_its_output(command, tmp_path):
    assert "the deck itself" in command("run a.nec -o a.nec", 2)
    assert (tmp_path / "a.nec").read_text().startswith("GW")


@pytest.mark.parametrize(
    ("options", "start"),
    [
        ("-o x.csv", "frequency (MHz),theta (deg)"),
        ("--kind currents -o x.csv", "frequency (MHz),segment"),
        ("--kind near-fields -o x.csv", "frequency (MHz),field"),
        ("--kind ground-wave --power 5 -o x.csv", "frequency (MHz),distance"),
        ("--kind sweep --sweep 290:300:3 -o x.csv", "frequency (MHz),R (ohm),X (ohm),SWR (50 ohm)"),
        ("--z0 75 -o x.s1p", "! Written by Boresight\n# MHz S RI R 75\n299.8"),
        ("-o x.msi", "NAME a\nFREQUENCY 299.8\nGAIN 2.1"),
    ],
)
def test_export(command, tmp_path, options, start):
    command(f"export a.nec {options}")
    assert (tmp_path / options.split()[-1]).read_text().startswith(start)


def test_optimize_changes_only_the_values(command, tmp_path):
    before = (
        "CM Dipôle\r\nSY half = .26 ' keep\r\nGW 1 11 0 0 -half 0 0 half .001\r\nGE\r\nEX 0 1 6\r\n"
    ).encode("cp1252")
    (tmp_path / "b.nec").write_bytes(before)
    found = json.loads(
        command("optimize b.nec --vary half=.2:.3 --goal resonance -o best.nec --json")
    )
    assert (tmp_path / "best.nec").read_bytes() == before.replace(
        b".26", str(found["values"]["half"]).encode()
    )
    assert found["agt"]["rating"] == "Passed"


@pytest.mark.parametrize(
    ("kind", "name", "mark"),
    [
        ("polar", "a.svg", b"Elevation cut"),
        ("rectangular", "a.pdf", b"%PDF"),
        ("sweep", "a.svg", b"SWR on 50"),
        ("smith", "a.png", b"PNG"),
    ],
)
def test_plot_needs_no_display(command, tmp_path, kind, name, mark):
    done = process("plot", "a.nec", "--kind", kind, "-o", name, folder=tmp_path)
    assert done.returncode == 0, done.stderr
    assert mark in (tmp_path / name).read_bytes()
    assert (tmp_path / name).stat().st_size > 5000


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_it_solves_the_example_and_says_why(tmp_path):
    done = process(folder=tmp_path)
    assert (done.returncode, "ohm, SWR" in done.stdout, "no display" in done.stderr) == (
        0,
        True,
        True,
    )


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_summary_gives_the_figures_of_the_whole_pattern(command, tmp_path):
    saved(tmp_path, "b.nec", "GW 1 11 0 -.24 .5 0 .24 .5 .001; GE; GN 1; EX 0 1 6")
    found = re.search(
        r"Peak gain (\S+) dBi at phi 0, take-off 30 deg; F/B 0.0 dB, RDF (\S+) dB",
        command("run b.nec"),
    )
    # A half-wave dipole half a wavelength above its image has a directivity of 8.4 dBi.
    assert [float(figure) for figure in found.groups()] == pytest.approx([8.4, 8.4], abs=0.06)


@pytest.mark.parametrize("name", ["agt", "efficiency"])
def test_the_step_is_chosen_and_a_coarse_one_draws_a_warning(command, tmp_path, name):
    saved(tmp_path, "b.nec", f"GW 1 11 0 -.24 29 0 .24 29 .001; GE; {SOIL}; EX 0 1 6")
    chosen, given = (
        json.loads(command(f"{name} b.nec --json {step}")) for step in ("", "--step 1")
    )
    assert (chosen["step_deg"], chosen["warning"], given["step_deg"]) == (0.5, "", 1)
    assert "too coarse" in given["warning"]


def test_exports_hold_every_band_with_its_own_loads(command, tmp_path):
    bands = "FR 0 3 0 0 300 5; XQ; LD 4 1 6 6 25; FR 0 2 0 0 150 5; XQ; FR 0 2 0 0 310 5; XQ"
    saved(tmp_path, "b.nec", f"{DIPOLE}; {bands}")
    runs = json.loads(command("run b.nec --json"))["runs"]
    solved = {r["frequency_mhz"]: complex(*r["sources"][0]["impedance_ohm"]) for r in runs[::-1]}
    command("export b.nec -o b.s1p")
    command("export b.nec --kind sweep -o b.csv")
    frequencies, impedances = read_one_port(tmp_path / "b.s1p")
    rows = rows_of(tmp_path / "b.csv")
    expected = [150, 155, 300, 305, 310, 315]
    assert frequencies.tolist() == [float(row["frequency (MHz)"]) for row in rows] == expected
    assert impedances == pytest.approx([solved[mhz] for mhz in expected])
    assert [float(row["R (ohm)"]) for row in rows] == pytest.approx(impedances.real)


def test_touchstone_needs_the_same_ports_in_every_band(command, tmp_path):
    saved(tmp_path, "b.nec", f"{DIPOLE}; XQ; EX 0 1 5; EX 0 1 7; FR 0 1 0 0 310; XQ")
    assert "b.nec:8: the number of sources changes" in command("export b.nec -o b.s1p", 2)


@pytest.mark.parametrize("angles", [2, 5])
def test_reception_names_the_arrival_and_the_received_current(command, tmp_path, angles):
    cards = f"{WIRE}; GE; LD 4 1 3 3 50; EX 1 {angles} 1 0 90 20 0 -15; RP 0 1 1 1000 90 0"
    saved(tmp_path, "b.nec", cards)
    runs, summary = json.loads(command("run b.nec --json"))["runs"], command("run b.nec")
    current = abs(complex(*runs[1]["currents_a"][2]))
    assert (runs[1]["plane_wave"]["theta_deg"], runs[1]["received"]["tag_segment"]) == (75, 3)
    assert runs[1]["received"]["current_a"] == runs[1]["currents_a"][2]
    assert "from theta 75, phi 20" in summary
    assert f"Received current {current:.5g} A" in summary
    assert "dBi" not in summary
    for kind in ("patterns", "currents", "sweep"):
        frequency = "--frequency 299.8" if kind == "sweep" else ""
        command(f"export b.nec --kind {kind} {frequency} -o x.csv")
        rows = rows_of(tmp_path / "x.csv")
        assert len({row["arrival theta (deg)"] for row in rows}) == angles
        assert "dBi" not in "".join(rows[0])
    assert float(rows[1]["received current (A)"]) == pytest.approx(current)
    assert "drive it with EX 0" in command("export b.nec -o x.msi", 2)


def test_run_takes_many_decks_and_carries_on_past_a_bad_one(command, tmp_path, capsys):
    saved(tmp_path, "bad.nec", f"{WIRE}; GE; EX 0 2 1")
    alone = json.loads(command("run a.nec --json"))
    assert main(["run", "bad.nec", "none.nec", "a.nec", "--json"]) == 2
    printed = capsys.readouterr()
    bad, missing, good = map(json.loads, printed.out.splitlines())
    assert (bad["deck"], bad["runs"], bad["problems"][0]["line"]) == ("bad.nec", [], 3)
    assert (missing["deck"], missing["problems"][0]["severity"]) == ("none.nec", "error")
    assert good == alone | {"deck": "a.nec"}
    assert "deck" not in alone
    assert printed.err.startswith("bad.nec:3: EX names tag 2")
    assert command("run a.nec a.nec") == 2 * command("run a.nec")
    assert "one deck" in command("run a.nec bad.nec -o x.out", 2)


# A short source segment between long ones spoils NEC-2's answer.
UNEVEN = (
    "GW 1 1 0 0 -.002 0 0 .002 .0005; GW 2 3 0 0 .002 0 0 .24 .0005; "
    "GW 3 3 0 0 -.002 0 0 -.24 .0005; GE; EX 0 1 1"
)


@pytest.mark.parametrize("name", ["run", "verify"])
@pytest.mark.parametrize(("cards", "status"), [(DIPOLE, "checked"), (UNEVEN, "doubtful")])
def test_the_verdict_is_in_the_summary_and_the_json(command, tmp_path, capsys, name, cards, status):
    saved(tmp_path, "b.nec", cards)
    found = json.loads(command(f"{name} b.nec --json"), parse_constant=pytest.fail)
    first, second = (found["verdict"]["comparison"][which] for which in ("first", "second"))
    assert found["verdict"]["status"] == status
    assert complex(*first["impedances_ohm"][0]) == pytest.approx(ohms(cards))
    assert complex(*second["impedances_ohm"][0]) == pytest.approx(ohms(cards, "galerkin"), rel=0.02)
    assert main([name, "b.nec"]) == 0
    printed = capsys.readouterr()
    warnings = [p["message"] for p in found["problems"] if p["severity"] == "warning"]
    assert printed.out.splitlines()[-1].startswith(f"Verdict: {status}")
    assert re.findall("warning: (.*)", printed.err) == warnings
    assert bool(warnings) == (status == "doubtful")


def test_a_rule_of_thumb_is_a_warning_only_while_the_answer_is_unchecked(command, tmp_path, capsys):
    saved(tmp_path, "b.nec", "GW 1 71 0 0 -.24 0 0 .24 .001; GE; EX 0 1 36")
    for flags, severity in (([], "note"), (["--no-verify"], "warning")):
        assert main(["run", "b.nec", *flags]) == 0
        assert re.findall(r"(\w+): tag 1 .* 8 radii", capsys.readouterr().err) == [severity]


def test_no_verify_makes_no_second_solve(command, monkeypatch):
    monkeypatch.setattr("boresight.analysis.verdict.verdict_of", pytest.fail)
    found = json.loads(command("run a.nec --json --no-verify -o a.out"))
    assert found["verdict"]["status"] == "unchecked"
    assert "Verdict: unchecked" in command("run a.nec --no-verify")


TUBING = (
    "GW 1 9 0 -2 0 0 2 0 .016; GW 2 8 0 2 0 0 5.2 0 .006; GW 3 8 0 -2 0 0 -5.2 0 .006; "
    "GE; EX 0 1 5; FR 0 1 0 0 14; XQ; FR 0 1 0 0 14.3; XQ"
)
MMANA = (
    "Dipole\n*\n14.1\n***Wires***\n1\n0.0, -5.1, 0.0, 0.0, 5.1, 0.0, 0.001, -1\n"
    "***Source***\n1, 1\nw1c, 0.0, 1.0\n***Load***\n0, 1\n***Segmentation***\n800, 80, 2.0, 2\n"
    "***G/H/M/R/AzEl/X***\n0, 0.0, 0, 50.0, 120, 60, 0.0\n"
)


def test_leeson_is_switched_by_a_flag_in_runs_and_exports(command, tmp_path):
    path = saved(tmp_path, "b.nec", TUBING)
    expected = {}
    for flag, leeson in (("--leeson", True), ("--no-leeson", False)):
        runs = boresight.run(boresight.load(path), leeson=leeson).runs
        expected[leeson] = [run.impedance_ohm[0] for run in runs]
        found = json.loads(command(f"run b.nec --json --no-verify {flag}"))
        assert complex(*found["runs"][0]["sources"][0]["impedance_ohm"]) == expected[leeson][0]
        assert any("Leeson" in p["message"] for p in found["problems"]) or not leeson
        command(f"export b.nec -o b.s1p {flag}")
        assert read_one_port(tmp_path / "b.s1p")[1] == pytest.approx(expected[leeson])
    assert abs(expected[True][0] - expected[False][0]) > 5


def test_an_imported_file_is_named_so_and_never_written_over(command, tmp_path):
    (tmp_path / "b.maa").write_text(MMANA)
    assert "read as MMANA" in command("run b.maa --no-verify")
    assert "the deck itself" in command("optimize b.maa --vary a=1:2 --goal swr -o b.maa", 2)
    assert (tmp_path / "b.maa").read_text() == MMANA


def test_a_source_at_a_node_has_its_position_and_stays_there_as_a_port(command, tmp_path):
    saved(tmp_path, "b.nec", "GW 1 10 0 0 -.25 0 0 .25 .001; GE; EX 0 1 3 2 1; FR 0 1 0 0 290")
    (run,) = json.loads(command("run b.nec --dialect nec5 --json --no-verify"))["runs"]
    assert run["sources"][0]["position_m"] == pytest.approx([0, 0, -0.1])
    command("export b.nec --dialect nec5 -o b.s1p")
    impedance = complex(*run["sources"][0]["impedance_ohm"])
    assert read_one_port(tmp_path / "b.s1p")[1] == pytest.approx([impedance])


def test_the_loss_in_a_part_is_reported(command, tmp_path):
    saved(tmp_path, "b.nec", f"{WIRE}; GE; XF -1 1 1 6 50 50 20; EX 0 -1 1 0 1")
    (run,) = json.loads(command("run b.nec --json --no-verify --power 100 -o b.out"))["runs"]
    (part,) = run["parts"]
    assert (part["kind"], part["line"], run["sources"][0]["position_m"]) == ("transformer", 3, None)
    assert part["loss_w"] == pytest.approx(100 * 20 / (20 + ohms(DIPOLE).real), rel=1e-3)
    assert re.search(r"-1 +1 +1 +6 .* TRANSFORMER", (tmp_path / "b.out").read_text())
    summary = command("run b.nec --no-verify")
    assert "Circuit node 1:" in summary
    assert "The transformer on line 3 loses" in summary
