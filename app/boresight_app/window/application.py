"""Starting the window, under the names that were first released."""

from boresight_app.shell.application import open_window, prepare

__all__ = ["open_window", "prepare"]
