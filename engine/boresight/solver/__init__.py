"""The two moment methods, and the factorisation and networks that they share.

Each method turns a model into the equations Z x = v. The modules, in the order of reading:

    system          what a method must provide
    collocation     NEC-2's method
    galerkin        the Galerkin method
    solve           solves one run: it picks a route by `routes`, and drives it through `circuit`
    factorisation   fills and factors the matrix, and adds unknowns to a stored or symmetric one
    lu              the plain route, by LU factors

The rest only save time or memory:

    sectors         uses a model's symmetry
    hierarchical    solves large models by iteration and compression
    sweep           solves many frequencies from the matrices at a few
    refeeding       solves new feed lines on wires that have been solved already
    lanes           lays out the kernels' variables for the processor's vector instructions
"""
