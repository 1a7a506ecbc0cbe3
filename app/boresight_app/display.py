"""Finding out whether a window can be opened, before Qt would abort for want of one."""

import os
import sys
from pathlib import Path


def _x_server_answers() -> bool:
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


def _missing_for_x() -> str:
    """Qt aborts the process if its plugin cannot be loaded, so try that first."""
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
    """Empty if a window can be opened."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    on_x = sys.platform == "linux" and (
        platform == "xcb" or not (platform or os.environ.get("WAYLAND_DISPLAY"))
    )
    if on_x and not os.environ.get("DISPLAY"):
        return "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)"
    if on_x and not _x_server_answers():
        return f"the display {os.environ['DISPLAY']} does not answer"
    try:
        import PySide6.QtWidgets  # noqa: F401

        missing = _missing_for_x() if on_x else ""
    except ImportError as error:
        missing = str(error)
    return f"Qt lacks a system library ({missing})" if missing else ""
