"""What the window must do differently on Windows and macOS."""

import sys

# On macOS Qt reads Ctrl as Command and Meta as Control. The system keeps these keys for itself.
_MAC_KEYS = {
    "Ctrl+Space": "Alt+Esc; Meta+Space",  # Spotlight
    "Ctrl+H": "Ctrl+Alt+F",  # Hide
    "Ctrl+Tab": "Meta+Tab",  # the next application
    "Ctrl+Shift+Tab": "Meta+Shift+Tab",
    "Ctrl+Shift+Backtab": "Meta+Shift+Backtab",
}


def keys_for_platform(keys: str, platform: str = sys.platform) -> str:
    """Return shortcuts, which are separated by "; ", with those that the system takes replaced."""
    if platform != "darwin":
        return keys
    return "; ".join(_MAC_KEYS.get(key, key) for key in keys.split("; "))


def switch_interval(platform: str = sys.platform) -> float:
    """Return how many seconds a busy worker may keep the interpreter from the window's thread.

    Windows counts whole milliseconds, so less would be no wait at all, and threads would spin.
    """
    return 1e-3 if platform == "win32" else 2e-4
