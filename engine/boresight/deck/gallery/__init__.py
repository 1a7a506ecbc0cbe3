"""The gallery: designs that can be drafted for any frequency, height, wire and soil.

This package only writes their decks. `boresight.analysis.gallery.build` also trims them.

A design goes through these steps:

1. `form` checks what the user typed, and fills in the rest.
2. The design's function in `dipoles`, `verticals`, `beams` or `loops` returns a `Draft`, whose
   dimensions are mostly shares of the wavelength. Its docstring says where they come from.
3. Trimming solves the draft again and again, and adjusts each variable that has a `trim` range
   until the draft's goals are met. The value of such a variable is only a first guess, while
   the others stay as they are given. Unless a draft names other goals, its goal is resonance.
4. A function of `feeds` sizes the match for the solved impedance.
5. `writing` puts it all into the text of a deck.
"""

import difflib
import re

from boresight.deck.gallery import beams, dipoles, loops, verticals
from boresight.deck.gallery.design import Design
from boresight.deck.gallery.form import MOST_QUOTED
from boresight.problems import fault

FAMILIES: dict[str, tuple[Design, ...]] = {
    "Dipoles": dipoles.DESIGNS,
    "Verticals": verticals.DESIGNS,
    "Beams": beams.DESIGNS,
    "Loops": loops.DESIGNS,
}
DESIGNS: dict[str, Design] = {
    design.name: design for family in FAMILIES.values() for design in family
}


def _letters_and_digits(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def design_named(name: str) -> Design:
    """Return the design of that name or title, whatever its case and punctuation."""
    wanted = _letters_and_digits(name)
    for design in DESIGNS.values():
        if wanted in (_letters_and_digits(design.name), _letters_and_digits(design.title)):
            return design
    containing = [known for known in DESIGNS if wanted and wanted in _letters_and_digits(known)]
    near = containing or difflib.get_close_matches(name.lower(), DESIGNS)
    advice = f"did you mean {' or '.join(near)}?" if near else f"they are {', '.join(DESIGNS)}"
    raise fault(0, f"there is no design called {name[:MOST_QUOTED]!r}; {advice}")
