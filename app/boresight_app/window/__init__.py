"""The main window, its commands and the editor."""
