"""The kernels give the same answers as plain Python, which is how a reader steps through them."""

import os
import subprocess
import sys

import pytest

from support import solve, text

SCRIPT = """
import sys, boresight
result = boresight.run(boresight.parse(sys.argv[1]), sys.argv[2]).runs[0]
print(result.impedance_ohm[0], result.patterns[0].total_dbi.max())
"""
SOIL = "GN 2 0 0 0 13 .005; FR 0 1 0 0 30; RP 0 3 1 1000 0 0 30"
LOW_DIPOLE = f"GW 1 7 0 -2.4 1 0 2.4 1.5 .001; GE 0; EX 0 1 4; {SOIL}"
EARTHED_MAST = f"GW 1 2 0 0 -.5 0 0 0 .005; GW 2 5 0 0 0 0 0 2.4 .005; GE -1; EX 0 2 1; {SOIL}"


@pytest.mark.parametrize(
    ("cards", "solver"),
    [(LOW_DIPOLE, "nec2"), (LOW_DIPOLE, "galerkin"), (EARTHED_MAST, "galerkin")],
    ids=["nec2", "galerkin", "buried"],
)
def test_uncompiled_kernels_agree_with_compiled_ones(cards, solver):
    printed = subprocess.run(
        [sys.executable, "-c", SCRIPT, text(cards), solver],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert printed.returncode == 0, printed.stderr
    impedance, gain = map(complex, printed.stdout.split())
    compiled = solve(cards, solver)
    assert impedance == pytest.approx(compiled.impedance_ohm[0], rel=1e-6)
    assert gain == pytest.approx(compiled.patterns[0].total_dbi.max(), abs=1e-4)
