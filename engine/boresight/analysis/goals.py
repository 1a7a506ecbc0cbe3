"""What an optimiser aims at. A goal scores 0 when it is met, and more the further it is off."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from boresight import limits
from boresight.analysis.figures import beam, gain_towards
from boresight.analysis.matching import swr
from boresight.problems import fault
from boresight.results import RunResult

KINDS = {
    "resonance": "Resonance",
    "swr": "SWR",
    "impedance": "Impedance",
    "gain": "Gain",
    "fb": "Front to back",
}
# For a goal that gives no limit. They are so strict that the search goes as far as it can.
_DEFAULT_LIMITS = {"resonance": 0.02, "swr": 1.001, "impedance": 0.02, "gain": 60.0, "fb": 50.0}
PATTERN_KINDS = ("gain", "fb")  # these have a direction, and a higher figure is better
_MOST_IN_BAND = 1001  # frequencies


@dataclass(frozen=True)
class Goal:
    """One figure to aim at, at one or more frequencies, and how much it counts."""

    kind: str  # a key of `KINDS`
    limit: float | None = None  # past which the goal is met: ohms off, SWR, dBi or dB
    ohms: complex | None = None  # the target, or the reference for SWR; None for the deck's
    direction: tuple[float, float] | None = None  # theta and phi; None for the peak
    frequencies_mhz: tuple[float, ...] = ()  # none for the deck's first
    weight: float = 1.0  # multiplies its cost in the sum over goals

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise fault(0, f"a goal is one of {', '.join(KINDS)}, not {self.kind!r}")
        numbers = [self.limit or 0, abs(self.ohms or 0), *(self.direction or ()), self.weight]
        if not all(map(math.isfinite, numbers)) or self.weight <= 0:
            raise fault(0, f"the {self.kind} goal needs finite numbers, and a weight above 0")
        if self.ohms is not None and self.ohms.real <= 0:
            raise fault(0, f"the {self.kind} goal needs a resistance above 0")
        if self.kind == "swr" and self.limit is not None and self.limit < 1:
            raise fault(0, "an SWR cannot be below 1")
        if not all(map(limits.is_frequency, self.frequencies_mhz)):
            raise fault(0, f"the {self.kind} goal needs frequencies above 0")

    @classmethod
    def parse(cls, text: str) -> "Goal":
        """Read a goal such as `swr,z=25,limit=1.5,mhz=14/14.3,weight=2` or `impedance=50+0j`.

        `mhz=14:14.35:15` is a band: its first and last frequencies, and how many.
        """
        head, *rest = (part.strip().lower() for part in text.split(","))
        kind, _, main_value = head.replace("f/b", "fb").partition("=")
        options = {}
        for part in rest:
            name, _, value = part.partition("=")
            options[name] = value
        if main_value:
            options["z" if kind == "impedance" else "limit"] = main_value
        if unknown := options.keys() - {"z", "limit", "theta", "phi", "mhz", "weight"}:
            known = "z, limit, theta, phi, mhz and weight"
            raise fault(0, f"a goal's options are {known}, not {min(unknown)!r}")
        try:
            numbers = {
                name: float(value) for name, value in options.items() if name not in ("z", "mhz")
            }
            ohms = parse_ohms(options["z"]) if "z" in options else None
        except ValueError:
            raise fault(0, f"the goal {text!r} has a value that is not a number") from None
        mhz = parse_frequencies(options["mhz"]) if "mhz" in options else ()
        has_direction = "theta" in numbers or "phi" in numbers
        direction = (numbers.get("theta", 90.0), numbers.get("phi", 0.0)) if has_direction else None
        return cls(kind, numbers.get("limit"), ohms, direction, mhz, numbers.get("weight", 1.0))

    def value(self, result: RunResult, reference_ohms: float) -> float:
        """Return the goal's figure in the units of `limit`, for the worst of the sources."""
        if self.kind in PATTERN_KINDS:
            if self.direction:
                gain_dbi, front_to_back_db = gain_towards(result, *self.direction)
                return front_to_back_db if self.kind == "fb" else gain_dbi
            peak = beam(result)
            return peak.front_to_back_db if self.kind == "fb" else peak.peak_dbi
        impedances = result.impedance_ohm
        ohms = self.ohms or reference_ohms
        if not len(impedances):
            raise fault(result.run.line, f"the {self.kind} goal needs a source")
        if self.kind == "swr":
            return float(swr(impedances, ohms.real).max())
        if self.kind == "resonance":
            return float(abs(impedances.imag).max())
        return float(abs(impedances - ohms).max())

    def cost(self, value: float) -> float:
        """Return how far a figure misses the goal, times the weight; 0 if it is met.

        A miss of 1 dB in gain, 4 dB in F/B, 10 ohms, or 28% in SWR each costs about 1.
        """
        limit = _DEFAULT_LIMITS[self.kind] if self.limit is None else self.limit
        if self.kind == "swr":
            miss = 4 * math.log(value / limit)
        elif self.kind == "gain":
            miss = limit - value
        elif self.kind == "fb":
            miss = (limit - value) / 4
        else:
            # This grows only as a logarithm past 50 ohms, so that it cannot swamp the other goals.
            miss = 5 * math.asinh((value - limit) / 50)
        return self.weight * max(miss, 0.0)

    def describe(self, value: float) -> str:
        """Return a figure in words with its unit, such as `gain 7.50 dBi`."""
        layouts = {
            "resonance": "|X| {:.2f} ohm",
            "swr": "SWR {:.2f}",
            "impedance": "{:.2f} ohm from the target",
            "gain": "gain {:.2f} dBi",
            "fb": "F/B {:.1f} dB",
        }
        return layouts[self.kind].format(value)


def parse_frequencies(text: str) -> tuple[float, ...]:
    """Read frequencies in MHz, or bands as FIRST:LAST:COUNT, with "/" between them."""
    frequencies: list[float] = []
    for part in text.split("/"):
        try:
            numbers = [float(number) for number in part.split(":")]
        except ValueError:
            raise fault(0, f"a goal's frequency {part!r} is not a number") from None
        if len(numbers) == 1:
            frequencies += numbers
        elif len(numbers) == 3 and numbers[-1] in range(2, _MOST_IN_BAND + 1):
            first, last, count = numbers
            frequencies += [first + (last - first) * i / (count - 1) for i in range(int(count))]
        else:
            form = f"FIRST:LAST:COUNT, with 2 to {_MOST_IN_BAND} points"
            raise fault(0, f"write a goal's band as {form}, not {part!r}")
    return tuple(frequencies)


def parse_ohms(text: str) -> complex:
    """Read an impedance written as `50`, `50+10j` or `50+j10`."""
    return complex(re.sub(r"j([\d.]+)$", r"\1j", text.replace(" ", "")))


def shared_direction(goals: Sequence[Goal]) -> tuple[float, float] | None:
    """Return the first direction that a goal names, as theta and phi in degrees, if any does.

    The other goals take it too, since F/B means nothing unless its front is where gain is wanted.
    """
    return next((goal.direction for goal in goals if goal.direction), None)
