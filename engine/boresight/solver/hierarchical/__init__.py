"""Large systems, solved in a compressed form that needs only some of the matrix's entries.

Seen from a distance, the currents on a cluster of wires can make only a few distinct fields. So a
few of its unknowns, called its skeleton, can stand for all. The modules, in the order of reading:

    clusters        divides the unknowns into a tree of clusters
    entries         scales the matrix, and samples its rows
    skeletons       chooses a cluster's skeleton
    matrix          the compressed matrix, which multiplies accurately
    scattering      a rough inverse of it
    iteration       refines the rough inverse's answer with the accurate product
    inverse         puts these together and checks the answer, within the limits of `budget`
    whole           a simpler form of the same, for a matrix that is small enough to hold whole

See docs/large-models.md.
"""
