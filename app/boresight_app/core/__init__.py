"""The state of a window and the work behind it. Nothing here is a widget."""
