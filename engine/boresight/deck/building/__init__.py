"""Edits of a model's wires and circuit. Each takes a deck's `Layout` and gives the new text.

An edit rewrites only the fields that it must, and raises `Refusal` if it cannot be made.
"""
