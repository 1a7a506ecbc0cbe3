"""Loads, lines and circuits that NEC-2 has no cards for."""

import math

import pytest

import boresight
from support import DIPOLE, deck, ohms


def test_a_trap_has_its_q_at_every_frequency():
    runs = boresight.run(deck(f"{DIPOLE}; LD 6 1 6 6 50 2e-8 1e-11; FR 0 2 0 0 200 150")).runs
    for run in runs:
        omega = 2e6 * math.pi * run.frequency_mhz
        trap = 1 / (1 / (omega * 2e-8 * (1 / 50 + 1j)) + 1j * omega * 1e-11)
        bare = ohms(f"{DIPOLE}; FR 0 1 0 0 {run.frequency_mhz}")
        assert run.impedance_ohm[0] == pytest.approx(bare + trap, rel=1e-9)
