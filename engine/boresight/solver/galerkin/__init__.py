"""The mixed-potential Galerkin method, for wires in the air and in the soil.

The modules, in the order in which a model goes through them:

    conductors      replaces insulated wires with bare ones, and cuts wires at the soil's surface
    division        chooses how long the pieces of wire are, and `pieces` cuts them
    mesh            numbers the basis functions, or tents, whose shape is in `tents`
    fill            integrates the matrix's entries, with `terms`, `quadrature`, `tube`, `distant`
    system          gathers all these into the equations, and adds the loads and the sources
"""
