"""Whole processes."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import best, header, row, warm

DIPOLE = "CE\nGW 1 11 0 0 -.24 0 0 .24 .001\nGE\nEX 0 1 6 0 1\nRP 0 181 1 1000 0 0 1 0\nEN\n"

# Leaves as soon as the editor is first painted.
WINDOW = """
import os
from boresight_app.features.deck.editor import Editor
Editor.paintEvent = lambda *_: os._exit(0)
from boresight_app.cli import console
console()
"""


def main():
    header("Process", "Seconds")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.nec").write_text(DIPOLE)

        def process(*words, **variables):
            environment = os.environ | {"BORESIGHT_HOME": folder} | variables
            return lambda: subprocess.run(
                words, cwd=folder, env=environment, capture_output=True, check=True
            )

        command = (sys.executable, "-m", "boresight_app")
        row("`boresight --help`", f"{warm(process(*command, '--help')):.2f}")
        row("`boresight run` on a dipole", f"{warm(process(*command, 'run', 'a.nec')):.2f}")
        row(
            "The same with a cold cache",
            f"{best(process(*command, 'run', 'a.nec', NUMBA_CACHE_DIR=folder), 1):.1f}",
        )
        if shutil.which("nec2c"):
            row(
                "nec2c on that dipole",
                f"{warm(process('nec2c', '-i', 'a.nec', '-o', 'a.out')):.3f}",
            )
        if os.environ.get("DISPLAY") or sys.platform != "linux":
            row("Until the window shows", f"{warm(process(sys.executable, '-c', WINDOW), 5):.2f}")
