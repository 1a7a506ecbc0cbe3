"""Making PyOpenGL call the same OpenGL library as Qt."""

import ctypes
import sys


def _follow_qt_into_software() -> None:
    """Without a graphics driver Qt loads its own opengl32sw.dll, but PyOpenGL the system's."""
    if sys.platform == "win32":
        find = ctypes.WinDLL("kernel32").GetModuleHandleW
        find.restype = ctypes.c_void_p
        if handle := find("opengl32sw.dll"):
            from OpenGL.platform import PLATFORM

            PLATFORM.GL = PLATFORM.OpenGL = ctypes.WinDLL("opengl32sw.dll", handle=handle)


def reaches_context() -> bool:
    """Say whether PyOpenGL can draw in Qt's current context. If not, its calls would do nothing.

    Call it before anything else imports `OpenGL.GL`, which binds the library's functions.
    """
    _follow_qt_into_software()
    from OpenGL import GL, error

    try:
        return bool(GL.glGetString(GL.GL_VERSION))
    except error.Error:
        return False
