"""Any deck as plain NEC-2 cards that other programs can run.

The cards are written from the explicit runs, so they mean just what Boresight solved.
"""

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from boresight.constants import Array
from boresight.deck import plain_geometry
from boresight.deck.card_codes import OFF, ExcitationType, GroundType, PatternMode
from boresight.deck.controls import GROUND_TYPES, LOAD_TYPES
from boresight.deck.deck import Deck
from boresight.deck.nec5 import NEC5_COMMENT
from boresight.deck.plain_circuit import PlainCircuit, is_plain
from boresight.deck.plain_geometry import card
from boresight.model.ground import AIR, Cliff, Ground, GroundKind
from boresight.model.loads import Load, LoadKind
from boresight.model.requests import (
    GroundWaveRequest,
    NearFieldRequest,
    PatternRequest,
    Steps,
)
from boresight.model.run import Model, Run, Setup
from boresight.model.sources import CurrentElement, PlaneWave
from boresight.problems import fault

# What NEC-2 assumes until a card says otherwise, by the keys that `_conditions` uses.
_DEFAULT_CONDITIONS = {
    "EK": ["EK -1"],
    "KH": [card("KH", 0, 0, 0, 0, 1.0)],
    "GN": ["GN -1"],
    "LD": ["LD -1"],
    "NT": ["NT 0 -1"],
    "PT": ["PT -2"],
    "PQ": ["PQ -1"],
}


def plain_nec2(deck: Deck) -> str:
    """Return a deck's text in plain NEC-2 cards, or raise `DeckError` if they cannot express it."""
    deck.run_at()  # refuses a deck that has errors, or nothing to run
    models = [model for model in deck.models if model.runs]  # a stored structure is written out
    parts = (part for model in models for part in _by_structure(model))
    return "\nNX\n".join("\n".join(_model_cards(part)) for part in parts) + "\nEN\n"


def _by_structure(model: Model) -> Iterator[Model]:
    """Yield the model once for each set of wires that Leeson's correction gives across a sweep."""
    for structure, runs in groupby(model.runs, lambda run: run.setup.structure):
        yield replace(model, structure=structure, runs=tuple(runs))


def _model_cards(model: Model) -> Iterator[str]:
    """Yield the cards of one model. A condition is written again only where it changes."""
    for comment in model.comments:
        comment = NEC5_COMMENT.sub("for NEC-5", comment)  # or else it would be read as NEC-5 again
        for line in textwrap.wrap(comment.encode("ascii", "replace").decode(), 76):
            yield f"CM {line}"
    yield "CE"
    yield from plain_geometry.cards(model.structure)
    groups = [list(group) for _, group in groupby(model.runs, _sweep_key)]
    circuits = [PlainCircuit(runs[0]) for runs in groups]
    yield from plain_geometry.far_wires(model, max(circuit.far_wires for circuit in circuits))
    yield card("GE", int(model.runs[0].setup.earthed))
    in_force = dict(_DEFAULT_CONDITIONS)
    for runs, circuit in zip(groups, circuits, strict=True):
        for name, cards in _conditions(runs[0], circuit).items():
            if cards != in_force[name]:
                yield from cards
            in_force[name] = cards
        yield from _run_cards(runs, circuit)


def _sweep_key(run: Run) -> tuple[int, float]:
    """Return a key that a sweep's runs share, unless a part needs new values at each frequency."""
    plain = all(map(is_plain, run.networks)) and all(map(_is_plain_load, run.setup.loads))
    return run.line, 0.0 if plain else run.frequency_mhz


def _is_plain_load(load: Load) -> bool:
    """Return whether the same cards say what the load is at every frequency."""
    if load.kind == LoadKind.SHEATH:
        _permittivity, conductivity, _outer_radius = load.values
        return not conductivity
    return load.kind in LOAD_TYPES and (load.end is None or load.kind == LoadKind.IMPEDANCE)


def _conditions(run: Run, circuit: PlainCircuit) -> dict[str, list[str]]:
    """Return the cards that stay in force until they are replaced, such as GN and LD, by kind."""
    setup, listing = run.setup, run.listing
    if setup.buried or setup.medium != AIR:
        segments = setup.structure.segments
        in_soil = segments.below_ground | setup.lying_on_soil
        line = int(segments.line[in_soil][0]) if setup.buried else run.line
        raise fault(line, "NEC-2 has no cards for buried wires or UM, and would solve them wrongly")
    if isinstance(run.incident, PlaneWave) and setup.ground.kind == GroundKind.MININEC:
        raise fault(run.incident.line, "NEC-2 has no plane wave over MININEC ground; use GN 2")
    loads = [line for load in circuit.loads for line in _load_cards(load, setup)]
    return {
        "EK": ["EK 0" if setup.extended_kernel else "EK -1"],
        "KH": [card("KH", 0, 0, 0, 0, setup.lumped_beyond)],
        "GN": [_ground_card(setup.ground)],
        "LD": [*loads, *circuit.opening_cards()] or ["LD -1"],
        "NT": circuit.networks or ["NT 0 -1"],
        "PT": [_listing_card("PT", listing.current_style, listing.current_segments)],
        "PQ": [_listing_card("PQ", 0 if listing.charges else OFF, listing.charge_segments)],
    }


def _listing_card(name: str, style: int, chosen: Array | None) -> str:
    """Return a PT or PQ card for the segments with these indices, or for all with None."""
    if chosen is None:
        return card(name, style)
    return card(name, style, 0, int(chosen[0]) + 1, int(chosen[-1]) + 1)


def _ground_card(ground: Ground) -> str:
    """Return the GN card. MININEC ground is perfect here, and `_pattern_cards` adds its soil."""
    is_mininec = ground.kind == GroundKind.MININEC
    ground_type = GroundType.PERFECT if is_mininec else GROUND_TYPES[ground.kind]
    if not ground.is_soil:
        return card("GN", ground_type)
    soil, screen = ground.soil, ground.screen
    radials, radii = (screen.radials, (screen.radius, screen.wire_radius)) if screen else (0, ())
    return card("GN", ground_type, radials, 0, 0, soil.permittivity, soil.conductivity, *radii)


def _load_cards(load: Load, setup: Setup) -> Iterator[str]:
    """Yield a load's LD cards. One that NEC-2 lacks becomes its impedance at this frequency."""
    segments, kind = setup.structure.segments, load.kind
    values = np.tile(load.values, (len(load.segments), 1))
    if kind in (LoadKind.INSULATION, LoadKind.SHEATH):
        ohms = load.impedance(segments, setup.k) / segments.length[load.segments]
        henries = ohms.imag / (2e6 * np.pi * setup.frequency_mhz)
        kind, values = LoadKind.SERIES_PER_METRE, np.column_stack([ohms.real, henries, 0 * henries])
    elif kind not in LOAD_TYPES:
        lumped = complex(load.impedance(segments, setup.k))
        kind, values = LoadKind.IMPEDANCE, np.tile([lumped.real, lumped.imag], (len(values), 1))
    if not len(values):
        return
    # One card serves each unbroken stretch of segments that have the same values.
    same_values = np.isclose(values[1:], values[:-1], rtol=1e-9, atol=0).all(axis=1)
    continues = (np.diff(load.segments) == 1) & same_values
    for stretch in np.split(np.arange(len(values)), np.flatnonzero(~continues) + 1):
        first, last = (load.segments[stretch[[0, -1]]] + 1).tolist()
        yield card("LD", LOAD_TYPES[kind], 0, first, last, *values[stretch[0]])


def _steps(values: Iterable[float]) -> Steps:
    """Return even steps from the first of some values to the last, one for each that differs."""
    distinct = list(dict.fromkeys(values))
    step = (distinct[-1] - distinct[0]) / max(len(distinct) - 1, 1)
    return Steps(distinct[0], step, len(distinct))


def _incident_field_cards(runs: list[Run]) -> Iterator[str]:
    """Yield the EX card for the runs' current element, or for all their plane waves."""
    if isinstance(element := runs[0].incident, CurrentElement):
        values = (*element.position, element.elevation, element.azimuth, element.moment)
        yield card("EX", ExcitationType.CURRENT_ELEMENT, 0, 0, 0, *values)
    if waves := [run.incident for run in runs if isinstance(run.incident, PlaneWave)]:
        theta, phi = _steps(wave.theta for wave in waves), _steps(wave.phi for wave in waves)
        ratio, wave_type = waves[0].axial_ratio, ExcitationType.LINEAR_WAVE
        if ratio:
            wave_type = (
                ExcitationType.RIGHT_HAND_WAVE if ratio > 0 else ExcitationType.LEFT_HAND_WAVE
            )
        angles = (theta.first, phi.first, waves[0].eta, theta.step, phi.step)
        yield card("EX", wave_type, theta.count, phi.count, 0, *angles, abs(ratio))


def _run_cards(runs: list[Run], circuit: PlainCircuit) -> Iterator[str]:
    """Yield the FR, EX and request cards that carry out these runs.

    In NEC-2 only one request follows a sweep, so with more, each frequency is written out.
    """
    mhz = _steps(run.frequency_mhz for run in runs)
    wanted = list(dict.fromkeys(run.frequency_mhz for run in runs))
    requests = runs[0].requests
    simple = len(requests) < 2 and not any(isinstance(r, NearFieldRequest) for r in requests)
    if len(wanted) > 1 and not (simple and np.allclose(mhz.values, wanted, rtol=1e-9, atol=0)):
        for _, group in groupby(runs, lambda run: run.frequency_mhz):
            yield from _run_cards(list(group), circuit)
        return
    yield card("FR", 0, mhz.count, 0, 0, mhz.first, mhz.step)
    yield from circuit.sources
    yield from _incident_field_cards(runs)
    for i in range(0, len(circuit.coupled), 2):
        yield card("CP", *(number for address in circuit.coupled[i : i + 2] for number in address))
    if not requests:
        yield "XQ"
    ground = runs[0].setup.ground
    for request in runs[-1].requests:
        if isinstance(request, NearFieldRequest):
            yield from _near_field_cards(request)
        elif isinstance(request, GroundWaveRequest):
            yield _ground_wave_card(request, ground)
        else:
            yield from _pattern_cards(request, request.ground or ground)


def _near_field_cards(request: NearFieldRequest) -> Iterator[str]:
    """Yield the NE or NH card of a grid. NEC-2 has none for a line, so each point gets its own."""
    name, axes = "NH" if request.magnetic else "NE", request.axes
    if request.along_line:
        yield from (card(name, 0, 1, 1, 1, *point) for point in request.points)
        return
    counts, firsts, steps = zip(
        *((axis.count, axis.first, axis.step) for axis in axes), strict=True
    )
    yield card(name, int(request.spherical), *counts, *firsts, *steps)


def _ground_wave_card(request: GroundWaveRequest, ground: Ground) -> str:
    if ground.kind == GroundKind.MININEC:
        raise fault(request.line, "NEC-2 has no ground wave over MININEC ground; use GN 2")
    height, phi = request.height, request.phi
    grid = (height.first, phi.first, height.step, phi.step, request.distance)
    return card("RP", PatternMode.GROUND_WAVE, height.count, phi.count, 0, *grid)


def _pattern_mode(ground: Ground) -> PatternMode:
    """Return the mode of RP that makes the far field see a ground's screen and its cliff."""
    screened = bool(ground.screen and ground.screen.in_pattern)
    if not ground.cliff:
        return PatternMode.SCREEN if screened else PatternMode.FAR_FIELD
    if ground.cliff.circular:
        return PatternMode.SCREEN_AND_CIRCULAR_CLIFF if screened else PatternMode.CIRCULAR_CLIFF
    return PatternMode.SCREEN_AND_LINEAR_CLIFF if screened else PatternMode.LINEAR_CLIFF


def _pattern_cards(request: PatternRequest, ground: Ground) -> Iterator[str]:
    """Yield the RP card of a far-field pattern, after a GD card if it needs one."""
    if ground.kind == GroundKind.MININEC:
        if ground.cliff:
            raise fault(request.line, "NEC-2 has no cliff beside MININEC ground; use GN 2")
        # A circular cliff of no radius and no drop gives the far field soil everywhere.
        ground = replace(ground, cliff=Cliff(ground.soil, 0.0, 0.0, True))
    if cliff := ground.cliff:
        soil = cliff.medium.permittivity, cliff.medium.conductivity
        yield card("GD", 0, 0, 0, 0, *soil, cliff.distance, cliff.drop)
    # The digits of XNDA. The last is 1 to add the average gain, and 2 to list that alone.
    axes = 0 if request.major_minor else 1
    average = int(request.average) + int(not request.listed)
    xnda = 1000 * axes + 100 * request.normalise + 10 * int(request.directive) + average
    theta, phi = request.theta, request.phi
    values = (theta.first, phi.first, theta.step, phi.step, request.range_m, request.normal_db)
    yield card("RP", _pattern_mode(ground), theta.count, phi.count, xnda, *values)
