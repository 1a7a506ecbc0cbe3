"""Names for pins that tell what differs between them."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

from boresight.deck.card_table import CARDS
from boresight.deck.editing import fields_of, number_text, variables
from boresight.model.ground import SOILS, Ground, GroundKind
from boresight.results import SOLVER_TITLES
from boresight_app.core.steps import Solved

# A model's properties in words, such as "14.2 MHz". A property has the same key in every model.
Traits = dict[tuple[object, ...], str]

_MODEL, _GROUND = ("model",), ("ground",)
_DESCRIBED_OTHERWISE = {"", "CM", "CE", "SY", "GN", "FR", "EN", "XQ", "RP", "NE", "NH"}
_MOST_LINES = 300  # that are compared
_MOST_DIFFERENCES = 2  # that are named


def _ground_name(ground: Ground) -> str:
    if ground.kind in (GroundKind.FREE, GroundKind.PERFECT):
        return ground.kind.value.capitalize()
    name = next((name for name, soil in SOILS.items() if soil == ground.soil), None)
    if name is None:
        return f"Soil {ground.soil.permittivity:g}, {ground.soil.conductivity:g} S/m"
    return name if name.endswith("water") else f"{name} soil"


def traits_of(solved: Solved, model_name: str) -> Traits:
    """Describe a solved deck, with the most telling traits first."""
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
    seen: Counter[str] = Counter()
    for line in islice(deck.text.split("\n", _MOST_LINES), _MOST_LINES):
        name, words = fields_of(line, deck.symbols)
        if name in _DESCRIBED_OTHERWISE or name not in CARDS:
            continue
        seen[name] += 1
        first = words[0].text if words else ""
        card = f"{name} {first}" if name == "GW" else name
        fields = CARDS[name].fields_for(int(first) if first.isdecimal() else 0)
        for index, (field, word) in enumerate(zip(fields, words, strict=False)):
            traits["field", name, seen[name], index] = f"{card} {field.name} = {word.text}"
    traits |= {("cards", name): f"{count} × {name}" for name, count in seen.items()}
    return traits


def telling_name(own: Traits, others: Sequence[Traits]) -> str:
    """Name a model by what sets it apart from the other versions of the same model."""
    versions = [other for other in others if other[_MODEL] == own[_MODEL]]
    differences = [own[_MODEL]] * (len(versions) < len(others))
    for key, text in own.items():
        # A card that only some versions have is named once, by its count, and not field by field.
        missing = text if key[0] in ("field", "ground method") else None
        if any(other.get(key, missing) != text for other in versions):
            differences.append(text)
    lacking = {
        key[1] for other in versions for key in other if key[0] == "cards" and key not in own
    }
    differences += [f"no {name}" for name in sorted(map(str, lacking))]
    named = ", ".join(differences[:_MOST_DIFFERENCES])
    return named + ", …" * (len(differences) > _MOST_DIFFERENCES) or own[_MODEL]
