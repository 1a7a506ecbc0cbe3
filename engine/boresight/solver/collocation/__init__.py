"""NEC-2's method: sinusoidal currents, with the field matched at segment centres.

The modules, in the order in which to read them:

    basis           the basis functions, and which segments each lies on
    segment_field   the field of a constant, a sine and a cosine current on one segment
    fill            the matrix's entries between wires, and `ground_fill` what GN 2 adds to them
    surfaces        the entries that involve patches
    system          gathers all these into the equations, and adds the sources
"""
