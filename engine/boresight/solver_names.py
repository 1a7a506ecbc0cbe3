"""The solvers' names and titles. Other modules take them from here and never spell them out.

Users type these names on the command line and in a deck's settings, and pins and JSON results
store them, so they must not change. `Setup.solver` turns a user's choice into a method, and
`solver.solve.system_for` builds that method's equations.
"""

from typing import Final, Literal, get_args

Method = Literal["nec2", "galerkin"]  # a solver that can be run
SolverName = Literal["auto", Method]  # what a user may ask for

AUTO: Final = "auto"  # the deck's own choice, or else a method that can take the model
NEC2: Final = "nec2"  # NEC-2's method, in `solver.collocation`
GALERKIN: Final = "galerkin"  # the Galerkin method, in `solver.galerkin`

METHODS: tuple[Method, ...] = get_args(Method)
SOLVERS: tuple[SolverName, ...] = get_args(SolverName)
SOLVER_TITLES: dict[str, str] = {NEC2: "NEC-2", GALERKIN: "Galerkin"}


def method_named(name: str) -> Method:
    """Return the method that a result or a file names, or raise `ValueError` if there is none."""
    for method in METHODS:
        if method == name:
            return method
    raise ValueError(f"the methods are {', '.join(METHODS)}, not {name!r}")
