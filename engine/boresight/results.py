"""What a run gives. Any further pattern or power level comes from it with no new solve."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

import boresight
from boresight import parallel
from boresight.constants import ETA, LIGHT_SPEED, Array
from boresight.fields.far_field import far_field
from boresight.fields.ground_wave import GroundWave, ground_wave
from boresight.fields.near_field import NearField, near_field
from boresight.fields.pattern import Pattern
from boresight.fields.swept_far_field import swept_far_fields
from boresight.lazy import cached_property
from boresight.model.requests import (
    GroundWaveRequest,
    NearFieldRequest,
    PatternRequest,
    Request,
    require_room,
)
from boresight.model.run import Model
from boresight.problems import Problem, Refusal, fault, in_order
from boresight.solver.solve import Solution
from boresight.solver_names import SOLVER_TITLES as SOLVER_TITLES
from boresight.verdict import Verdict

Field = Pattern | GroundWave | NearField


@dataclass(frozen=True, eq=False)
class RunResult(Solution):
    """One frequency and excitation. Currents, voltages and fields are peak values."""

    fields: tuple[Field, ...] = ()  # as the deck asks for them

    @classmethod
    def of(cls, solution: Solution, known: Mapping[Request, Array] | None = None) -> "RunResult":
        """Add the fields that the run asks for. `known` has far fields that are already summed."""
        result = cls(**vars(solution))
        fields = tuple(
            result._pattern_from(request, known[request])
            if known and isinstance(request, PatternRequest) and request in known
            else result._field(request)
            for request in result.run.requests
            if result.has_far_field or isinstance(request, NearFieldRequest)
        )
        return cls(**vars(solution), fields=fields) if fields else result

    @classmethod
    def of_sweep(cls, solutions: Sequence[Solution]) -> list["RunResult"]:
        """Return `of` each solution of one structure, with their small patterns summed at once."""
        sweeps = groupby(solutions, lambda solution: solution.run.requests)
        return [result for _, alike in sweeps for result in cls._of_alike(list(alike))]

    @classmethod
    def _of_alike(cls, solutions: list[Solution]) -> list["RunResult"]:
        run, currents = solutions[0].run, [one.distribution.currents for one in solutions]
        summed: dict[Request, Array] = {}
        for request in run.requests:
            if isinstance(request, PatternRequest):
                ground = request.ground or run.setup.ground
                angles = request.thetas_over(ground), request.phi.values
                if (fields := swept_far_fields(currents, ground, *angles)) is not None:
                    summed[request] = fields

        def finish(i: int) -> RunResult:
            return cls.of(solutions[i], {request: each[i] for request, each in summed.items()})

        if len(summed) == len(run.requests):  # what is left is too brief to share out
            return list(map(finish, range(len(solutions))))
        return list(parallel.each("Computing the fields", finish, range(len(solutions))))

    def _field(self, request: Request) -> Field:
        try:
            if isinstance(request, PatternRequest):
                return self.pattern(request)
            if isinstance(request, GroundWaveRequest):
                return ground_wave(self.distribution.currents, request)
            return near_field(self.distribution.currents, request)
        except Refusal as refusal:
            raise fault(request.line, str(refusal)) from None

    @property
    def frequency_mhz(self) -> float:
        return self.run.frequency_mhz

    @property
    def has_far_field(self) -> bool:
        return not self.run.setup.medium.conductivity

    @property
    def impedance_ohm(self) -> Array:
        """Of each source."""
        return np.array([source.impedance_ohm for source in self.sources], complex)

    @property
    def currents_a(self) -> Array:
        """At the centre of each segment."""
        return self.distribution.segment_currents

    @property
    def charges_c_per_m(self) -> Array:
        return self.distribution.segment_slopes * (1j / (self.run.setup.k * LIGHT_SPEED))

    @property
    def input_power_w(self) -> float:
        """0 under an incident field."""
        return self.reference_power_w if self.sources else 0.0

    @property
    def structure_loss_w(self) -> float:
        return self.distribution.load_loss

    @property
    def radiated_power_w(self) -> float:
        """As in NEC's power budget, which counts what the ground absorbs as radiated."""
        return self.reference_power_w - self.structure_loss_w - self.network_loss_w

    @property
    def efficiency_percent(self) -> float:
        return 100 * self.radiated_power_w / self.reference_power_w

    @property
    def patterns(self) -> list[Pattern]:
        return [found for found in self.fields if isinstance(found, Pattern)]

    @property
    def ground_waves(self) -> list[GroundWave]:
        return [found for found in self.fields if isinstance(found, GroundWave)]

    @property
    def near_fields(self) -> list[NearField]:
        return [found for found in self.fields if isinstance(found, NearField)]

    def pattern(self, request: PatternRequest) -> Pattern:
        if not self.has_far_field:
            raise Refusal("a lossy medium (UM) has no far field")
        require_room(request)
        ground = request.ground or self.run.setup.ground
        theta, phi = request.thetas_over(ground), request.phi.values
        fields = np.zeros((2, len(phi), 0), complex)
        if len(theta):
            with parallel.blas.single():
                fields = far_field(self.distribution.currents, ground, theta, phi)
        return self._pattern_from(request, fields)

    def _pattern_from(self, request: PatternRequest, fields: Array) -> Pattern:
        """`fields` is what `far_field` gives for the request."""
        currents, ground = self.distribution.currents, request.ground or self.run.setup.ground
        index = math.sqrt(currents.medium.permittivity)
        gain = 2 * math.pi * index / (ETA * self.reference_power_w)
        if distance := request.range_m:
            fields = fields * (np.exp(-1j * currents.k * index * distance) / distance)
            gain *= distance**2
        directive = request.directive and bool(self.sources) and self.radiated_power_w > 0
        raised = 100 / self.efficiency_percent if directive else 1.0
        return Pattern(
            request.thetas_over(ground),
            request.phi.values,
            fields[0],
            fields[1],
            gain,
            self.frequency_mhz,
            ground.present,
            request,
            raised,
        )

    def at_power(self, watts: float) -> "RunResult":
        """With all sources scaled alike, to that input power."""
        if not 1e-30 <= watts <= 1e30:
            raise fault(0, "the power must be above 0 (1e-30 to 1e30 W)")
        if not self.sources:
            raise fault(self.run.line, "an incident field has no input power to set")
        ratio = watts / self.reference_power_w
        factor, old = math.sqrt(ratio), self.distribution
        distribution = replace(
            old,
            currents=old.currents * factor,
            segment_currents=old.segment_currents * factor,
            segment_slopes=old.segment_slopes * factor,
            patch_currents=old.patch_currents * factor,
            load_loss=old.load_loss * ratio,
        )
        return replace(
            self,
            distribution=distribution,
            sources=tuple(source.scaled(factor) for source in self.sources),
            network_ports=tuple(port.scaled(factor) for port in self.network_ports),
            reference_power_w=watts,
            network_loss_w=self.network_loss_w * ratio,
            fields=tuple(found.scaled(factor) for found in self.fields),
        )


@dataclass(frozen=True, eq=False)
class Results:
    """All that a deck asks for."""

    models: tuple[Model, ...] = field(repr=False)
    runs: tuple[RunResult, ...] = field(repr=False)
    _check: Callable[[], tuple[Problem, ...]] = field(repr=False)
    _written: tuple[Problem, ...] = ()  # about files
    _cards: tuple[tuple[str, int], ...] = field(default=(), repr=False)  # each one's name and line

    def card_line(self, name: str, line: int) -> int:
        """Return the line of the last such card up to `line`, or `line` if there is none."""
        return max((at for card, at in self._cards if card == name and at <= line), default=line)

    @property
    def solver_problems(self) -> tuple[Problem, ...]:
        """The warnings that only solving could find."""
        return in_order([*self._written, *(p for run in self.runs for p in run.problems)])

    @cached_property
    def unverified_problems(self) -> tuple[Problem, ...]:
        """The warnings and notes of the deck, the model checks and the solver, with no verdict."""
        return in_order([*self._check(), *self.solver_problems])

    @cached_property
    def verdict(self) -> Verdict:
        """Whether the answer is to be trusted. The first use takes a second solve."""
        # Checking solves runs, so it is a layer above this one, and is reached through the API.
        return boresight.verdict_of(self)

    @cached_property
    def problems(self) -> tuple[Problem, ...]:
        """All warnings and notes, those of the verdict included."""
        return self.problems_given(self.verdict)

    def problems_given(self, verdict: Verdict) -> tuple[Problem, ...]:
        """Return all warnings and notes in the light of a verdict on these results."""
        return verdict.applied_to(self.unverified_problems)

    def at_power(self, watts: float) -> "Results":
        return replace(self, runs=tuple(run.at_power(watts) for run in self.runs))
