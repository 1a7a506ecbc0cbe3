"""Constants and thresholds that have their values only so that our results match NEC-2's.

Physics would give a slightly different value for each, or has no such threshold at all. NEC-2
changes its formula abruptly at each threshold, so a model close to one gives NEC-2's answer only
if we change at the same place.

The comment on each number gives the evidence for it. "Probe" means that nec2c 1.3 was run as a
black box on two decks, one on each side of the value, and that its output jumped between them.
tests/engine/test_nec2_numbers.py repeats those probes. "The manual" is G. J. Burke and A. J.
Poggio, "Numerical Electromagnetics Code (NEC): Method of Moments", 1981.

Kernels compile these numbers in, so this file is part of the digest in `kernel_cache.folder`.
"""

# Physical constants

# In m/s; the true value is 299,792,458. nec2c prints a wavelength of 299.80 m at 1 MHz.
LIGHT_SPEED = 299.8e6

# The impedance of free space in ohms, which is 376.7303 rounded. The five digits that nec2c prints
# cannot tell the two apart.
ETA = 376.73

# One degree in radians, to ten digits. With it cos(90 degrees) is -5.1e-12 rather than 6e-17,
# which decides the size and the sign of the field that is left at the very horizon. nec2c gives a
# horizontal dipole over perfect ground the field there that this cosine predicts.
DEGREE = 1.745329252e-2

# Geometry and cards

# Two ends join if they are within this share of the shorter segment's length. It is in the
# manual. Probe: two wires end to end, with a gap of 0.00099 and of 0.00101 of a segment.
JOIN_TOLERANCE = 1e-3

# The least cosine between the normals of the two triangles of a four-cornered patch.
# Probe: nec2c accepts 0.99981 and refuses 0.99979.
FLAT_PATCH_COSINE = 0.9998

# The widest arc that a GA card may draw. Probe: nec2c accepts 360.000005 and refuses 360.00002.
WIDEST_ARC_DEG = 360.00001

# An EX card with fewer volts than this counts as blank, which means 1 V.
# Probe: nec2c applies 1 V for 0.9e-20, and takes 1.1e-20 as it is.
LEAST_VOLTS = 1e-20

# The matrix

# The extended thin-wire kernel (EK) applies at a joint only if the wire runs straight on with the
# same radius. These are the least cosine of the bend, and the greatest relative step in radius.
# Probes: a thick dipole's impedance jumps by 2% between cosines of 0.99999902 and 0.99999898, and
# between steps of 0.95e-6 and 1.05e-6.
STRAIGHT_JOINT_COSINE = 0.999999
SAME_RADIUS = 1e-6

# The distance from a segment's image, in wavelengths, beyond which GN 2 takes Norton's formulas in
# place of Sommerfeld's integrals. It is the square root of 0.95, to four digits. Probe: the
# impedance of one of two low dipoles jumps between 0.97466 and 0.97470.
NORTON_BEYOND = 0.9747

# Near fields

# A point counts as inside a segment if it is within this many half lengths of the centre along
# the axis, and its squared distance from the axis is under this share of the squared radius.
# Probes: the field jumps between 1.00019 and 1.00021, and between 0.8999 and 0.9001.
INSIDE_HALF_LENGTHS = 1.0002
INSIDE_RADIUS_SQUARED = 0.9

# Patterns

# Over a ground, a pattern leaves out directions whose theta is greater than this.
# Probe: nec2c lists 90.009 and leaves out 90.011.
LAST_THETA_DEG = 90.01

# A direction is under the ground, and has no field, if cos(theta) is below this. The value is
# ours: it lies just beyond cos(90.01 degrees), so that each direction that is listed has a field.
HORIZON_COSINE = -2e-4

# A gain below this power ratio (-200 dB) is listed as NO_FIELD_DB.
# Probe: nec2c lists -197.89 dB, and lists -999.99 for a field that is 4.4 dB weaker.
LEAST_GAIN = 1e-20
NO_FIELD_DB = -999.99

# The polarisation is called linear up to this ratio of the minor axis to the major.
# Probe: crossed dipoles are LINEAR at 0.9e-5 and RIGHT at 1.1e-5.
LINEAR_AXIAL_RATIO = 1e-5
