"""Wires, patches, junctions and symmetry."""
