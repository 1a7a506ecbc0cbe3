"""Fields of known currents."""
