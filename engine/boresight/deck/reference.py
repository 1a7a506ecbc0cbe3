"""The card table as Markdown, for help in the window and for the manual."""

from boresight.deck.card_table import CARDS, Field, Fields


def _field(field: Field) -> str:
    if not field.name:
        return "unused"
    choices = ", ".join(f"{value:g} {label}" for value, label in field.choices.items())
    with_unit = f"{field.name} ({field.unit})" if field.unit else field.name
    return f"{with_unit} [{choices}]" if choices else with_unit


def _listed(fields: Fields, skip_choices: bool = False) -> str:
    """Return the fields that are in use, numbered from 1, perhaps without the first's choices."""
    named = [_field(field) for field in fields]
    if skip_choices:
        named[0] = fields[0].name
    return "; ".join(f"**{i}** {text}" for i, text in enumerate(named, 1) if text != "unused")


def card_help(name: str) -> str:
    """Return Markdown on what a card, such as "GW", does and what its fields are."""
    card = CARDS[name]
    parts = [f"### {name}: {card.title}", card.help]
    if card.fields:
        parts.append(f"Fields: {_listed(card.fields)}.")
    forms: dict[str, list[str]] = {}
    for key, fields in card.forms.items():
        if len(fields) > 1:
            forms.setdefault(_listed(fields, True), []).append(str(key))
    for listed, keys in forms.items():
        label = "NEC-4's form" if keys == ["NEC-4"] else f"Type {', '.join(keys)}"
        parts.append(f"{label}: {listed}.")
    return "\n\n".join(parts)


def all_cards() -> str:
    """Return `card_help` for every card, as one page."""
    return "\n\n".join(map(card_help, CARDS)) + "\n"
