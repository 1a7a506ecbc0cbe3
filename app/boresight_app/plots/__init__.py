"""Widgets that draw the results that they are given. They never change the deck."""
