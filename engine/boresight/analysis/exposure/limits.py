"""The limits on exposure to radio fields of 47 CFR 1.1310."""

import math
from dataclasses import dataclass
from enum import StrEnum

LOWEST_MHZ, HIGHEST_MHZ = 0.3, 100_000.0

_OHMS = 377.0  # of free space, as the rule has it
_W_PER_SQUARE_METRE = 10.0  # in 1 mW/cm^2


class Population(StrEnum):
    """Who is exposed: those who know of the field and can leave it, or anyone else."""

    CONTROLLED = "controlled"
    PUBLIC = "general public"

    @property
    def minutes(self) -> int:
        """The time over which its exposure is averaged."""
        return 6 if self == Population.CONTROLLED else 30


@dataclass(frozen=True)
class Limit:
    """The greatest RMS fields that are allowed."""

    population: Population
    electric_v_per_m: float
    magnetic_a_per_m: float


def _limit(population: Population, mhz: float) -> Limit:
    """Return the limit from the rule's table, in V/m and A/m.

    Above 300 MHz the table gives only a power density, which is turned into the fields of a plane
    wave.
    """
    controlled = population == Population.CONTROLLED
    if mhz > 300:
        density = min(mhz, 1500) / (300 if controlled else 1500) * _W_PER_SQUARE_METRE
        return Limit(population, math.sqrt(density * _OHMS), math.sqrt(density / _OHMS))
    if mhz >= 30:
        electric, magnetic = (61.4, 0.163) if controlled else (27.5, 0.073)
        return Limit(population, electric, magnetic)
    if mhz <= (3 if controlled else 1.34):
        return Limit(population, 614, 1.63)
    electric, magnetic = (1842, 4.89) if controlled else (824, 2.19)
    return Limit(population, electric / mhz, magnetic / mhz)


def limits_at(mhz: float) -> tuple[Limit, ...]:
    """Return the limit for each population; there are none outside 0.3 MHz to 100 GHz."""
    if not LOWEST_MHZ <= mhz <= HIGHEST_MHZ:
        return ()
    return tuple(_limit(population, mhz) for population in Population)
