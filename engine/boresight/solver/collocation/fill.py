"""Matrix entries between wires by NEC-2's method, which matches the field at segments' centres:

    Z_ij = -l_i t_i . E_j(c_i) + Z_load,i I_j(c_i)

Segment i has the length l in metres, the direction t and the centre c. E_j is the field of the
basis function I_j and of its image, for one ampere, so Z is in ohms. Beyond `lumped_beyond` metres
a segment acts as a current element. See Burke and Poggio, "Numerical Electromagnetics Code (NEC):
Method of Moments", 1981.

Segment i is the observer, and each segment that I_j lies on is a source. For each source, the
fields of the currents 1, sin ks and cos ks are found once, by `segment_field`. They are then added
to the column of each function on that source, times its A, B and C. `solver.lanes` explains the
lanes and slots that hold the observers. A `flip` of -1 takes the source's image, by mirroring the
observers in z = 0. Start at `add_wires`.
"""

import math
from typing import NamedTuple

import numpy as np

from boresight.array_layouts import (
    CENTRE_X,
    CONSTANT,
    COSINE,
    DIRECTION_X,
    HALF_LENGTH,
    RADIUS,
    SINE,
    centre_of,
    direction_of,
)
from boresight.compiled import inlined, kernel, subroutine
from boresight.constants import ETA, Array
from boresight.ground.fresnel import Mirror, specular
from boresight.numerics import phasor
from boresight.solver.collocation import segment_field
from boresight.solver.collocation.segment_field import Source, Three
from boresight.solver.lanes import LANES, read, scaled, write

_Element = tuple[float, float, float, float, float, float]  # a centre, and then a direction


class Basis(NamedTuple):
    """The basis functions whose columns are wanted."""

    sources: Array  # the segments on which they lie
    first: Array  # `Topology.first`: where each segment's entries start
    functions: Array  # `Topology.column`: the function of each entry
    columns: Array  # the column of the output for each function, or -1 for none
    shapes: Array  # (entries, 3): A, B and C


# The slots. First come the observer's centre and squared radius, and then where it is from the
# present source, in the terms of `segment_field`.
_X, _Y, _Z, _RADIUS2, _ALONG, _RHO2, _AXIAL, _RADIAL = (LANES * n for n in range(8))
# Three slots each: the observer's direction, and the normal to the plane of incidence on the soil.
_TANGENT, _ACROSS = LANES * 8, LANES * 11
# Complex slots: the weights of the fields along those two directions, the integral of G, and the
# fields of the three currents.
_WEIGHT, _ACROSS_WEIGHT, _INTEGRAL, _CONSTANT, _SINE, _COSINE = (
    LANES * n for n in range(14, 26, 2)
)
_SCALE = LANES * 26  # l eta / 4 pi k: a field from `segment_field`, times j and this, is in ohms
_SIZE = LANES * 27

_TILE = 8  # sets of lanes that go through the sources together, so that writes are long runs
_CLOSE = 5.2  # half lengths, beyond which Hermite's rule errs by less than about 6e-6
_LONG_RADIANS = 0.6  # if k half is this or more, that rule is not used at any distance
_ROUNDING_MARGIN = 1.000001  # on a squared distance that two loops might round differently


@inlined
def _add_fields(lanes: Array, i: int, fields: Three, weight: complex) -> None:
    constant, sine, cosine = fields
    write(lanes, _CONSTANT + i, read(lanes, _CONSTANT + i) + constant * weight)
    write(lanes, _SINE + i, read(lanes, _SINE + i) + sine * weight)
    write(lanes, _COSINE + i, read(lanes, _COSINE + i) + cosine * weight)


@inlined
def _location(lanes: Array, i: int) -> tuple[float, float, float, float]:
    return lanes[_ALONG + i], lanes[_RHO2 + i], lanes[_AXIAL + i], lanes[_RADIAL + i]


@subroutine
def _locate(
    lanes: Array, line: Array, flip: float, close2: float, lumped2: float
) -> tuple[int, int]:
    """Find each observer's `along`, `rho2`, `axial` and `radial` from the source `line`.

    Return how many are within the squared distance `close2` of its centre, and how many are at
    `lumped2` or beyond.
    """
    (cx, cy, cz), (u, v, w) = centre_of(line), direction_of(line)
    close = lumped = 0
    for i in range(LANES):
        x, y, z = lanes[_X + i] - cx, lanes[_Y + i] - cy, flip * lanes[_Z + i] - cz
        tx, ty = lanes[_TANGENT + i], lanes[_TANGENT + LANES + i]
        tz = flip * lanes[_TANGENT + 2 * LANES + i]
        along = x * u + y * v + z * w
        x, y, z = x - along * u, y - along * v, z - along * w
        rho2 = x * x + y * y + z * z + lanes[_RADIUS2 + i]
        lanes[_ALONG + i], lanes[_RHO2 + i] = along, rho2
        lanes[_AXIAL + i] = tx * u + ty * v + tz * w
        lanes[_RADIAL + i] = (tx * x + ty * y + tz * z) / rho2
        close += rho2 + along * along < close2
        lumped += rho2 + along * along >= lumped2
    return close, lumped


@subroutine
def _add_segment(
    lanes: Array, line: Array, flip: float, source: Source, lumped2: float, extended: Array
) -> None:
    """Add the three fields of one segment, or of its image, times each lane's weight.

    Observers at the squared distance `lumped2` or beyond see a current element. The others see the
    extended kernel if `extended` has the flags of the two ends, and the thin-wire kernel if it is
    empty.
    """
    k, half, sin_kh, _ = source
    close2 = (_CLOSE * half) ** 2 if k * half < _LONG_RADIANS else 1e200
    close_count, lumped_count = _locate(lanes, line, flip, close2, lumped2)
    if lumped_count:
        # The moments of the constant, the sine and the cosine are 2 half, 0 and this.
        cosine_moment = 2 * sin_kh / k
        for i in range(LANES):
            along, rho2, axial, radial = _location(lanes, i)
            field = segment_field.current_element(k, along, rho2, axial, radial)
            field *= read(lanes, _WEIGHT + i) * (rho2 + along * along >= lumped2)
            write(lanes, _CONSTANT + i, read(lanes, _CONSTANT + i) + field * (2 * half))
            write(lanes, _COSINE + i, read(lanes, _COSINE + i) + field * cosine_moment)
    if lumped_count == LANES:
        return
    if len(extended):
        for i in range(LANES):
            along, rho2, axial, radial = _location(lanes, i)
            if rho2 + along * along < lumped2:
                ends = (extended[0], extended[1])
                fields = segment_field.tube(source, line[RADIUS], ends, along, rho2, axial, radial)
                _add_fields(lanes, i, fields, read(lanes, _WEIGHT + i))
        return
    # The integral for close observers has a loop of its own, so that the last loop can vectorise.
    for i in range(LANES if close_count else 0):
        along, rho2 = lanes[_ALONG + i], lanes[_RHO2 + i]
        if rho2 + along * along < close2 * _ROUNDING_MARGIN:
            write(lanes, _INTEGRAL + i, segment_field.green_integral(k, half, along, rho2))
    for i in range(LANES):
        along, rho2, axial, radial = _location(lanes, i)
        squared, integral = rho2 + along * along, read(lanes, _INTEGRAL + i)
        known = (squared < close2) & (close_count > 0)
        fields = segment_field.filament(source, along, rho2, axial, radial, known, integral)
        _add_fields(lanes, i, fields, read(lanes, _WEIGHT + i) * (squared < lumped2))


@inlined
def _swap_directions(lanes: Array) -> None:
    """Exchange each observer's direction with the normal to its plane of incidence."""
    for i in range(3 * LANES):
        lanes[_TANGENT + i], lanes[_ACROSS + i] = lanes[_ACROSS + i], lanes[_TANGENT + i]


@subroutine
def _add_image(
    lanes: Array, line: Array, source: Source, lumped2: float, extended: Array, mirror: Mirror
) -> None:
    """Add the three fields that the ground reflects.

    Let E be the field of the segment's mirror image, with its current mirrored too. A perfect
    ground reflects -E. Soil reflects, along the observer's direction t,

        -R_v t . E + (R_v - R_h) (t . p) p . E

    where p is the normal to the plane of incidence, and R_v and R_h are those of `ground.fresnel`.
    """
    if mirror.impedance_ratio == 0:
        for i in range(LANES):
            write(lanes, _WEIGHT + i, -mirror.image_weight)
        _add_segment(lanes, line, -1.0, source, lumped2, extended)
        return
    cx, cy, cz = centre_of(line)
    for i in range(LANES):
        x, y, z = lanes[_X + i], lanes[_Y + i], lanes[_Z + i]
        r_vertical, r_horizontal, px, py = specular(mirror, x, y, z, cx, cy, cz)
        lanes[_ACROSS + i], lanes[_ACROSS + LANES + i] = px, py
        t_dot_p = px * lanes[_TANGENT + i] + py * lanes[_TANGENT + LANES + i]
        write(lanes, _WEIGHT + i, -r_vertical)
        write(lanes, _ACROSS_WEIGHT + i, (r_vertical - r_horizontal) * t_dot_p)
    _add_segment(lanes, line, -1.0, source, lumped2, extended)
    # The second term is the same sum again, with p in the place of t.
    for i in range(LANES):
        write(lanes, _WEIGHT + i, read(lanes, _ACROSS_WEIGHT + i))
    _swap_directions(lanes)
    _add_segment(lanes, line, -1.0, source, lumped2, extended)
    _swap_directions(lanes)


@inlined
def _all_lumped(lanes: Array, line: Array, flip: float, lumped2: float) -> bool:
    """Tell whether every observer is far enough to see the source as a current element."""
    cx, cy, cz = centre_of(line)
    count = 0
    for i in range(LANES):
        x, y, z = lanes[_X + i] - cx, lanes[_Y + i] - cy, flip * lanes[_Z + i] - cz
        count += x * x + y * y + z * z > lumped2 * _ROUNDING_MARGIN
    return count == LANES


@inlined
def _distant_entry(lanes: Array, i: int, element: _Element, flip: float, k: float) -> complex:
    """Return a lane's entry, in ohms a metre, for a current element.

    It is `segment_field.current_element` times j and the lane's scale, in fewer steps.
    """
    cx, cy, cz, u, v, w = element
    x, y, z = lanes[_X + i] - cx, lanes[_Y + i] - cy, flip * lanes[_Z + i] - cz
    tx, ty = lanes[_TANGENT + i], lanes[_TANGENT + LANES + i]
    tz = flip * lanes[_TANGENT + 2 * LANES + i]
    distance = math.sqrt(x * x + y * y + z * z + lanes[_RADIUS2 + i])
    over_r, axial = 1 / distance, tx * u + ty * v + tz * w
    aim = (x * u + y * v + z * w) * (x * tx + y * ty + z * tz) * (over_r * over_r)
    induction = (axial - 3 * aim) * over_r
    amplitude = complex(k * induction, k * k * (axial - aim) - induction * over_r)
    return phasor(-k * distance) * scaled(amplitude, over_r * lanes[_SCALE + i])


@subroutine
def _find_distant_entries(lanes: Array, line: Array, k: float, image_weight: complex) -> None:
    """Put the entries for a current element and its image in the constant current's slot."""
    element = centre_of(line) + direction_of(line)  # the two tuples end to end
    for i in range(LANES):
        write(lanes, _CONSTANT + i, _distant_entry(lanes, i, element, 1.0, k))
    for i in range(LANES if image_weight != 0 else 0):
        image = _distant_entry(lanes, i, element, -1.0, k) * image_weight
        write(lanes, _CONSTANT + i, read(lanes, _CONSTANT + i) - image)


@subroutine
def _find_fields(
    lanes: Array, line: Array, source: Source, lumped2: float, extended: Array, mirror: Mirror
) -> None:
    """Put the three fields of a segment and its image in their slots."""
    for i in range(6 * LANES):  # the real and imaginary slots of all three
        lanes[_CONSTANT + i] = 0.0
    for i in range(LANES):
        write(lanes, _WEIGHT + i, 1 + 0j)
    _add_segment(lanes, line, 1.0, source, lumped2, extended)
    if mirror.image_weight != 0:
        _add_image(lanes, line, source, lumped2, extended, mirror)


@kernel
def add_wires(
    lines: Array,
    rows: Array,
    span: tuple[int, int],
    basis: Basis,
    k: float,
    lumped_beyond: float,
    extended: Array,
    mirror: Mirror,
    loads: Array,
    out: Array,
) -> None:
    """Add the module's Z to `out` (columns, rows), for the observers `rows[span[0]:span[1]]`.

    `lines` holds all the segments, and `loads` the ohms in each. k is in rad/m. `extended` is
    `Topology.extended_ends` for the extended kernel, and has the shape (segments, 0) without it.
    """
    sources, first, functions, columns, shapes = basis
    span_start, span_stop = span
    tile = np.zeros((_TILE, _SIZE))
    lumped2 = lumped_beyond**2
    # The observers from `start` to `stop` fill the tile, and those from `top` one set of its lanes.
    for start in range(span_start, span_stop, _TILE * LANES):
        stop = min(start + _TILE * LANES, span_stop)
        for top in range(start, stop, LANES):
            _load_observers(tile[(top - start) // LANES], lines, rows[top:stop], k)
        for j in sources:
            line, half = lines[j], lines[j, HALF_LENGTH]
            phase = phasor(k * half)
            sin_kh, cos_kh = phase.imag, phase.real
            source = (k, half, sin_kh, cos_kh)
            for top in range(start, stop, LANES):
                lanes = tile[(top - start) // LANES]
                # Most pairs in a large model are far apart, and need only one field, not three.
                distant = (
                    mirror.impedance_ratio == 0
                    and _all_lumped(lanes, line, 1.0, lumped2)
                    and (mirror.image_weight == 0 or _all_lumped(lanes, line, -1.0, lumped2))
                )
                if distant:
                    _find_distant_entries(lanes, line, k, mirror.image_weight)
                else:
                    _find_fields(lanes, line, source, lumped2, extended[j], mirror)
                for entry in range(first[j], first[j + 1]):
                    column = columns[functions[entry]]
                    if column >= 0 and distant:
                        moment = 2 * (
                            shapes[entry, CONSTANT] * half + shapes[entry, COSINE] * sin_kh / k
                        )
                        _add_moment_to_column(lanes, moment, out[column, top:stop])
                    elif column >= 0:
                        _add_to_column(lanes, shapes[entry], out[column, top:stop])
    # Each load drops its ohms times the current at the centre of its segment.
    for row in range(span_start, span_stop):
        for entry in range(first[rows[row]], first[rows[row] + 1]):
            column = columns[functions[entry]]
            if column >= 0:
                at_centre = shapes[entry, CONSTANT] + shapes[entry, COSINE]
                out[column, row] += loads[rows[row]] * at_centre


@subroutine
def _load_observers(lanes: Array, lines: Array, rows: Array, k: float) -> None:
    """Put the first `LANES` segments of `rows` in the lanes, repeating the last if need be."""
    for i in range(LANES):
        row = rows[min(i, len(rows) - 1)]
        for axis in range(3):
            lanes[_X + LANES * axis + i] = lines[row, CENTRE_X + axis]
            lanes[_TANGENT + LANES * axis + i] = lines[row, DIRECTION_X + axis]
        lanes[_RADIUS2 + i] = lines[row, RADIUS] ** 2
        lanes[_SCALE + i] = 2 * lines[row, HALF_LENGTH] * ETA / (4 * math.pi * k)


@inlined
def _add_to_column(lanes: Array, shape: Array, out: Array) -> None:
    """Add to `out` the ohms of the current whose A, B and C are `shape`, from the three fields."""
    a, b, c = shape[CONSTANT], shape[SINE], shape[COSINE]
    for i in range(min(len(out), LANES)):
        field = a * read(lanes, _CONSTANT + i) + b * read(lanes, _SINE + i)
        field += c * read(lanes, _COSINE + i)
        out[i] += complex(-field.imag * lanes[_SCALE + i], field.real * lanes[_SCALE + i])


@inlined
def _add_moment_to_column(lanes: Array, moment: float, out: Array) -> None:
    """Add to `out` what `_find_distant_entries` found, times the integral of a current."""
    for i in range(min(len(out), LANES)):
        out[i] += scaled(read(lanes, _CONSTANT + i), moment)
