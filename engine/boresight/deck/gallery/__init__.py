"""The gallery: designs that can be drafted for any frequency, height, wire and soil.

This package only writes their decks. `boresight.analysis.gallery.build` also trims them.
"""

import difflib
import re

from boresight.deck.gallery import beams, dipoles, loops, verticals
from boresight.deck.gallery.design import Design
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


def design_named(name: str) -> Design:
    """Return the design of that name or title, whatever its case and punctuation."""

    def letters(text: str) -> str:
        return re.sub(r"[\W_]", "", text.lower())

    for design in DESIGNS.values():
        if letters(name) in (letters(design.name), letters(design.title)):
            return design
    near = [known for known in DESIGNS if letters(name) and letters(name) in letters(known)]
    near = near or difflib.get_close_matches(name.lower(), DESIGNS)
    advice = f"did you mean {' or '.join(near)}?" if near else f"they are {', '.join(DESIGNS)}"
    raise fault(0, f"there is no design called {name[:40]!r}; {advice}")
