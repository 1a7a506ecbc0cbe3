"""The fields of currents that are already known.

Both solvers give their currents as `Elements`, from which come the far field (`far_field`), the
near field (`near_field`) and the ground wave (`ground_wave`). All values are complex peak
amplitudes, with time as exp(+j omega t).
"""
