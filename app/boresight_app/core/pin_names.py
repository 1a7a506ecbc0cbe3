"""Names for pins that tell what differs between them."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

from boresight.deck.card_table import CARDS
from boresight.deck.deck import Deck
from boresight.deck.editing import fields_of, number_text, variables
from boresight.model.ground import SOILS, Ground, GroundKind
from boresight.results import SOLVER_TITLES
from boresight_app.core.steps import Solved

# A model's properties in words, such as "14.2 MHz". A property has the same key in every model.
# A key starts with its kind: ("symbol", name), ("cards", card name) for how many there are,
# ("field", card name, which of those cards, which of its fields), or a kind alone.
Traits = dict[tuple[object, ...], str]

_MODEL, _GROUND = ("model",), ("ground",)
# These cards either have traits of their own, or do not change the antenna.
_SKIPPED_CARDS = {"", "CM", "CE", "SY", "GN", "FR", "EN", "XQ", "RP", "NE", "NH"}
_MOST_LINES_COMPARED = 300
_MOST_DIFFERENCES_NAMED = 2


def _ground_name(ground: Ground) -> str:
    if ground.kind in (GroundKind.FREE, GroundKind.PERFECT):
        return ground.kind.value.capitalize()
    name = next((name for name, soil in SOILS.items() if soil == ground.soil), None)
    if name is None:
        return f"Soil {ground.soil.permittivity:g}, {ground.soil.conductivity:g} S/m"
    return name if name.endswith("water") else f"{name} soil"


def traits_of(solved: Solved, model_name: str) -> Traits:
    """Describe a solved deck, with the traits that best name it first."""
    assert solved.result
    deck, ground = solved.reading.deck, solved.result.run.setup.ground
    traits: Traits = {_MODEL: model_name, _GROUND: _ground_name(ground)}
    for symbol in variables(deck.symbols):
        traits["symbol", symbol.name] = (
            f"{symbol.name} = {number_text(symbol.value)} {symbol.unit}".strip()
        )
    traits[("frequency",)] = f"{solved.result.frequency_mhz:.7g} MHz"
    traits[("solver",)] = SOLVER_TITLES[solved.result.solver]
    traits[("leeson",)] = "with Leeson" if deck.leeson else "no Leeson"
    if ground.kind not in (GroundKind.FREE, GroundKind.PERFECT):
        traits[("ground method",)] = ground.kind.value
    return traits | _card_traits(deck)


def _card_traits(deck: Deck) -> Traits:
    """Describe each field of a deck's cards, and then how many cards there are of each name."""
    traits: Traits = {}
    seen: Counter[str] = Counter()
    for line in islice(deck.text.split("\n", _MOST_LINES_COMPARED), _MOST_LINES_COMPARED):
        name, words = fields_of(line, deck.symbols)
        if name in _SKIPPED_CARDS or name not in CARDS:
            continue
        seen[name] += 1
        # The first field is a wire's tag. On some other cards it decides what the rest mean.
        first = words[0].text if words else ""
        card = f"{name} {first}" if name == "GW" else name
        fields = CARDS[name].fields_for(int(first) if first.isdecimal() else 0)
        for index, (field, word) in enumerate(zip(fields, words, strict=False)):
            traits["field", name, seen[name], index] = f"{card} {field.name} = {word.text}"
    traits |= {("cards", name): f"{count} × {name}" for name, count in seen.items()}
    return traits


def distinguishing_name(traits: Traits, all_models: Sequence[Traits]) -> str:
    """Name a model by what sets it apart from the other versions of it among `all_models`."""
    model_name = traits[_MODEL]
    versions = [other for other in all_models if other[_MODEL] == model_name]
    differences = [model_name] if len(versions) < len(all_models) else []
    for key, text in traits.items():
        # A card that only some versions have is named once, by its count, and not field by field.
        kind = key[0]
        if_absent = text if kind in ("field", "ground method") else None
        if any(other.get(key, if_absent) != text for other in versions):
            differences.append(text)
    lacking = {key for other in versions for key in other if key not in traits}
    lacking_cards = sorted(str(details[0]) for kind, *details in lacking if kind == "cards")
    differences += [f"no {card}" for card in lacking_cards]
    name = ", ".join(differences[:_MOST_DIFFERENCES_NAMED])
    if len(differences) > _MOST_DIFFERENCES_NAMED:
        name += ", …"
    return name or model_name
