"""Finding out whether a window can be opened, before Qt would abort for want of one."""

import os
import sys
from pathlib import Path


def _x_server_answers() -> bool:
    """Return whether a connection can be made to the X server that DISPLAY names."""
    import ctypes

    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return False
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not failed


def _x_plugin_error() -> str:
    """Return why Qt's plugin for X cannot be loaded, or "" if it can.

    Qt aborts the process if it cannot load the plugin, so that is tried here first.
    """
    import ctypes

    from PySide6.QtCore import QLibraryInfo

    plugin = Path(
        QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so"
    )
    try:
        if plugin.exists():
            ctypes.CDLL(str(plugin))
    except OSError as error:
        return str(error)
    return ""


def why_no_window() -> str:
    """Return the reason that no window can be opened, or "" if one can."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    defaults_to_x = not platform and not os.environ.get("WAYLAND_DISPLAY")
    on_x = sys.platform == "linux" and (platform == "xcb" or defaults_to_x)
    if on_x and not os.environ.get("DISPLAY"):
        return "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)"
    if on_x and not _x_server_answers():
        return f"the display {os.environ['DISPLAY']} does not answer"
    try:
        import PySide6.QtWidgets  # noqa: F401

        missing = _x_plugin_error() if on_x else ""
    except ImportError as error:
        missing = str(error)
    return f"Qt lacks a system library ({missing})" if missing else ""
