"""Widgets that draw results. They know nothing of the workspace."""
