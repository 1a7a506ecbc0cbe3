"""Large systems, solved in a compressed form that needs only some of the matrix's entries."""
