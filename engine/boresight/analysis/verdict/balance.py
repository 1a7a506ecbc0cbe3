"""The power balance: what a model radiates and loses, over what is put into it."""

import math
from dataclasses import replace

from boresight.analysis.average_gain import lossless
from boresight.analysis.sampling import radiating_size, true_average_gain
from boresight.execution import solve
from boresight.model.ground import Ground, GroundKind
from boresight.results import RunResult
from boresight.solver_names import method_named

_FEW_ELEMENTS = 2000  # with fewer, the pattern is always quick beside the solve
_SECONDS_A_TERM = 3e-9  # for one element in one direction


def balance_seconds(result: RunResult) -> float:
    """Guess how long `power_balance` takes: each current element is summed in each direction.

    The directions needed grow as the square of the model's size in wavelengths.
    """
    elements = len(result.distribution.currents.elements)
    if elements < _FEW_ELEMENTS or not result.has_far_field:
        return 0.0
    return _SECONDS_A_TERM * elements * (2 * math.pi * radiating_size(result).overall + 10) ** 2


def power_balance(result: RunResult) -> float | None:
    """Return the power balance of the answer itself, which is ideally 1.

    The radiated power comes from integrating the pattern. Return None where soil absorbs an unknown
    share, or where there is no source or no far field.
    """
    setup = result.run.setup
    if setup.ground.is_soil or not (result.sources and result.has_far_field):
        return None
    # These currents were solved over a perfect ground, whatever soil the pattern is given.
    ground = Ground(GroundKind.PERFECT if setup.ground.present else GroundKind.FREE)
    run = replace(result.run, setup=replace(setup, ground=ground), requests=())
    radiated = true_average_gain(replace(result, run=run)) * ground.solid_angle / (4 * math.pi)
    # The share that is radiated, plus the share that is lost in loads and networks.
    return radiated + 1 - result.efficiency_percent / 100


def lossless_balance(result: RunResult) -> float | None:
    """Solve a copy with no losses and return its balance, which is the average gain test."""
    setup = result.run.setup
    if not result.sources:
        return None
    ground = GroundKind.PERFECT if setup.ground.present and not setup.buried else GroundKind.FREE
    return power_balance(solve(lossless(result.run, ground), method_named(result.solver)))
