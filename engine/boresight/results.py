"""The results of solving a deck. Further patterns and power levels need no new solve."""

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
    """The answer for one frequency and one excitation.

    Voltages, currents and fields are complex peak values. Besides the properties below, it has:

    - `run`, the model as it was solved, and `solver`, the name of the method that solved it;
    - `sources`, with the voltage, current, impedance and power of each source;
    - `network_ports`, with the same at each place where a line or a network is connected;
    - `couplings`, which CP cards ask for, and `network_loss_w`, the watts lost in networks;
    - `fields`, the patterns, ground waves and near fields that the deck asks for, in its order.

    >>> import boresight
    >>> dipole = boresight.parse('''
    ... GW 1 21 0 -5.15 0 0 5.15 0 0.001
    ... GE 0
    ... EX 0 1 11 0 1 0
    ... FR 0 1 0 0 14.15
    ... RP 0 1 73 1000 90 0 0 5
    ... ''')
    >>> result = boresight.run(dipole).runs[0]
    >>> print(f"{result.frequency_mhz} MHz: {result.impedance_ohm[0]:.1f} ohm")
    14.15 MHz: 72.4+2.5j ohm
    >>> result.currents_a.shape, result.patterns[0].total_dbi.shape
    ((21,), (73, 1))
    >>> print("{:.2f} dBi at theta {:g}, phi {:g}".format(*result.patterns[0].peak))
    2.14 dBi at theta 90, phi 0
    """

    fields: tuple[Field, ...] = ()  # as the deck asks for them

    @classmethod
    def of(cls, solution: Solution, known: Mapping[Request, Array] | None = None) -> "RunResult":
        """Return a solution together with the fields that its run asks for.

        `known` has what `far_field` gives for any patterns that are already computed.
        """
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
        """Return `of` for each solution of one structure, computing small patterns all at once."""
        sweeps = groupby(solutions, lambda solution: solution.run.requests)
        return [result for _, group in sweeps for result in cls._of_same_requests(list(group))]

    @classmethod
    def _of_same_requests(cls, solutions: list[Solution]) -> list["RunResult"]:
        """Do the work of `of_sweep` for solutions that have the same requests."""
        run = solutions[0].run
        currents = [solution.distribution.currents for solution in solutions]
        swept_fields: dict[Request, Array] = {}
        for request in run.requests:
            if isinstance(request, PatternRequest):
                ground = request.ground or run.setup.ground
                angles = request.thetas_over(ground), request.phi.values
                if (fields := swept_far_fields(currents, ground, *angles)) is not None:
                    swept_fields[request] = fields

        def finish(i: int) -> RunResult:
            known = {request: fields[i] for request, fields in swept_fields.items()}
            return cls.of(solutions[i], known)

        if len(swept_fields) == len(run.requests):  # what is left is too brief to share out
            return list(map(finish, range(len(solutions))))
        return list(parallel.each("Computing the fields", finish, range(len(solutions))))

    def _field(self, request: Request) -> Field:
        """Compute the field that a request asks for, or raise `DeckError` on its card's line."""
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
        """The frequency, in MHz."""
        return self.run.frequency_mhz

    @property
    def has_far_field(self) -> bool:
        """Whether there is a far field, which there is not inside a lossy medium (a UM card)."""
        return not self.run.setup.medium.conductivity

    @property
    def impedance_ohm(self) -> Array:
        """The complex impedance at each source, in ohms, as an array (sources,)."""
        return np.array([source.impedance_ohm for source in self.sources], complex)

    @property
    def currents_a(self) -> Array:
        """The complex current at the centre of each segment, in peak amperes, as (segments,)."""
        return self.distribution.segment_currents

    @property
    def charges_c_per_m(self) -> Array:
        """The complex charge at the centre of each segment, in peak C/m, as (segments,).

        It is (j / omega) dI/ds, by the conservation of charge.
        """
        return self.distribution.segment_slopes * (1j / (self.run.setup.k * LIGHT_SPEED))

    @property
    def input_power_w(self) -> float:
        """The watts that all the sources put in. It is 0 if an incident field drives the model."""
        return self.reference_power_w if self.sources else 0.0

    @property
    def structure_loss_w(self) -> float:
        """The watts lost in the loads and in the resistance of the wires."""
        return self.distribution.load_loss

    @property
    def radiated_power_w(self) -> float:
        """The input power less the losses in the structure and the networks, in watts.

        As in NEC-2's power budget, what the ground absorbs counts as radiated.
        """
        return self.reference_power_w - self.structure_loss_w - self.network_loss_w

    @property
    def efficiency_percent(self) -> float:
        """`radiated_power_w` as a percentage of the input power.

        It leaves out the loss in the ground, which `boresight.radiation_efficiency` includes.
        """
        return 100 * self.radiated_power_w / self.reference_power_w

    @property
    def patterns(self) -> list[Pattern]:
        """The far-field patterns that the deck's RP cards ask for, in order."""
        return [found for found in self.fields if isinstance(found, Pattern)]

    @property
    def ground_waves(self) -> list[GroundWave]:
        """The ground waves that the deck's RP 1 cards ask for, in order."""
        return [found for found in self.fields if isinstance(found, GroundWave)]

    @property
    def near_fields(self) -> list[NearField]:
        """The near fields that the deck's NE and NH cards ask for, in order."""
        return [found for found in self.fields if isinstance(found, NearField)]

    def pattern(self, request: PatternRequest) -> Pattern:
        """Compute any far-field pattern from the solved currents.

        Raise `Refusal` if there is no far field, or if memory cannot hold the pattern.
        """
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
        """Make a pattern from `fields`, which is what `far_field` gives for the request.

        The power gain is 4 pi |r E|^2 n / (2 eta P), for the power P in a medium of refractive
        index n.
        """
        currents = self.distribution.currents
        ground = request.ground or self.run.setup.ground
        refractive_index = math.sqrt(currents.medium.permittivity)
        gain_factor = 2 * math.pi * refractive_index / (ETA * self.reference_power_w)
        if distance := request.range_m:
            fields = fields * (np.exp(-1j * currents.k * refractive_index * distance) / distance)
            gain_factor *= distance**2
        directive = request.directive and bool(self.sources) and self.radiated_power_w > 0
        directivity_factor = 100 / self.efficiency_percent if directive else 1.0
        e_theta, e_phi = fields
        return Pattern(
            request.thetas_over(ground),
            request.phi.values,
            e_theta,
            e_phi,
            gain_factor,
            self.frequency_mhz,
            ground.present,
            request,
            directivity_factor,
        )

    def at_power(self, watts: float) -> "RunResult":
        """Return this result with all its sources scaled alike, so that `watts` go in.

        Impedances and gains stay the same. Raise `DeckError` if an incident field drives the model.
        """
        if not 1e-30 <= watts <= 1e30:
            raise fault(0, "the power must be above 0 (1e-30 to 1e30 W)")
        if not self.sources:
            raise fault(self.run.line, "an incident field has no input power to set")
        power_ratio = watts / self.reference_power_w
        factor = math.sqrt(power_ratio)
        old = self.distribution
        distribution = replace(
            old,
            currents=old.currents * factor,
            segment_currents=old.segment_currents * factor,
            segment_slopes=old.segment_slopes * factor,
            patch_currents=old.patch_currents * factor,
            load_loss=old.load_loss * power_ratio,
        )
        return replace(
            self,
            distribution=distribution,
            sources=tuple(source.scaled(factor) for source in self.sources),
            network_ports=tuple(port.scaled(factor) for port in self.network_ports),
            reference_power_w=watts,
            network_loss_w=self.network_loss_w * power_ratio,
            fields=tuple(found.scaled(factor) for found in self.fields),
        )


@dataclass(frozen=True, eq=False)
class Results:
    """Everything that `boresight.run` computed for a deck.

    `runs` has a `RunResult` for each frequency and excitation, in the deck's order. `models` has
    the structures, of which there is one unless the deck has NX cards. Read `verdict` or `problems`
    to learn whether the numbers are to be trusted.

    >>> import boresight
    >>> dipole = boresight.parse('''
    ... GW 1 21 0 -5.15 0 0 5.15 0 0.001
    ... GE 0
    ... EX 0 1 11 0 1 0
    ... FR 0 3 0 0 14.0 0.15
    ... ''')
    >>> results = boresight.run(dipole)
    >>> for result in results.runs:
    ...     print(f"{result.frequency_mhz:.2f} MHz: {result.impedance_ohm[0]:.0f} ohm")
    14.00 MHz: 70-13j ohm
    14.15 MHz: 72+3j ohm
    14.30 MHz: 75+18j ohm
    >>> [problem.message for problem in results.problems if problem.severity == "warning"]
    []
    """

    # The structures, one for each part of the deck between NX cards.
    models: tuple[Model, ...] = field(repr=False)
    runs: tuple[RunResult, ...] = field(repr=False)  # one for each frequency and excitation
    # Runs the checks of the deck and the model, which is put off until problems are asked for.
    _check: Callable[[], tuple[Problem, ...]] = field(repr=False)
    _file_problems: tuple[Problem, ...] = ()  # about the files that the deck writes
    _cards: tuple[tuple[str, int], ...] = field(default=(), repr=False)  # each one's name and line

    def card_line(self, name: str, line: int) -> int:
        """Return the line of the last `name` card up to `line`, or `line` if there is none."""
        lines = (number for card, number in self._cards if card == name and number <= line)
        return max(lines, default=line)

    @property
    def solver_problems(self) -> tuple[Problem, ...]:
        """The warnings that only solving could find."""
        return in_order([*self._file_problems, *(p for run in self.runs for p in run.problems)])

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
        """Return these results with the sources of each run scaled so that `watts` go in."""
        return replace(self, runs=tuple(run.at_power(watts) for run in self.runs))
