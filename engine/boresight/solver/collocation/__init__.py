"""NEC-2's method: sinusoidal currents, with the field matched at segment centres."""
