"""Boresight in a warm process, beside nec2c, PyNEC and pynec-accel as black boxes."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import venv
from functools import partial

from timing import DECKS, HERE, best, header, row, warm

import boresight

PACKAGES = ("PyNEC", "pynec-accel")  # both install as PyNEC, so each has an environment
PATIENCE = 20  # seconds; a peer that takes longer is not the fastest


def environment(package):
    folder = HERE.parent.parent / "build" / "peers" / package
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not (folder / "ready").exists():
        print(f"Installing {package} in {folder}", file=sys.stderr)
        venv.create(folder, with_pip=True, clear=True)
        if subprocess.run([python, "-m", "pip", "install", "-q", "numpy", package]).returncode == 0:
            (folder / "ready").touch()
    return python


def time_pynec(python, deck):
    words = [python, HERE / "pynec_timer.py", deck]
    return float(
        subprocess.run(words, capture_output=True, check=True, timeout=PATIENCE).stdout.split()[-1]
    )


def time_nec2c(deck):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copyfile(deck, f"{folder}/in.nec")
        words = ["nec2c", "-i", "in.nec", "-o", "out"]
        return best(
            lambda: subprocess.run(
                words, cwd=folder, capture_output=True, check=True, timeout=PATIENCE
            ),
            3,
        )


def attempt(timer, deck):
    try:
        return timer(deck)
    except subprocess.TimeoutExpired:
        return f"over {PATIENCE}"
    except (OSError, subprocess.CalledProcessError):
        return "does not run"


def main():
    timers = {"nec2c": time_nec2c} | {
        name: partial(time_pynec, environment(name)) for name in PACKAGES
    }
    for title, folder in (("With no symmetry", DECKS / "asymmetric"), ("With symmetry", DECKS)):
        print(f"\n{title}:\n")
        compare(sorted(folder.glob("*.nec")), timers)


def compare(decks, timers):
    header("Deck", *(f"{name}, s" for name in timers), "Boresight, s", "Ratio to the fastest")
    ratios = []
    for deck in decks:
        ours = warm(lambda deck=deck: boresight.run(boresight.load(deck)), 15)
        theirs = [attempt(timer, deck) for timer in timers.values()]
        ratios.append(min((t for t in theirs if isinstance(t, float)), default=float("nan")) / ours)
        row(
            deck.stem,
            *(t if isinstance(t, str) else f"{t:.2f}" for t in theirs),
            f"{ours:.3f}",
            f"{ratios[-1]:.1f}",
        )
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.1f}")
