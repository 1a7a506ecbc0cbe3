"""Example decks and icons."""
