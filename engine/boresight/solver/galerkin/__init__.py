"""The mixed-potential Galerkin method, for wires in the air and in the soil."""
