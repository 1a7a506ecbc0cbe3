import json
import os
import subprocess
import sys

import pytest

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
