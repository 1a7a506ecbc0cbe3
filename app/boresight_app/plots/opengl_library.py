"""Making PyOpenGL call the same OpenGL library as Qt."""

import ctypes
import sys

from boresight_app import no_console


def _use_qt_software_library() -> bool:
    """Give PyOpenGL Qt's own opengl32sw.dll if Qt has loaded it, and say whether it has.

    Qt does so on Windows with no graphics driver, where PyOpenGL would load the system's library.
    """
    if sys.platform == "win32":
        get_module_handle = ctypes.WinDLL("kernel32").GetModuleHandleW
        get_module_handle.restype = ctypes.c_void_p
        if handle := get_module_handle("opengl32sw.dll"):
            from OpenGL import platform

            bindings = platform.PLATFORM
            bindings.GL = bindings.OpenGL = ctypes.WinDLL("opengl32sw.dll", handle=handle)
            # The import has already looked these up in the system's library.
            for name in ("GetCurrentContext", "CurrentContextIsValid", "getExtensionProcedure"):
                vars(bindings).pop(name, None)
            bindings.install(vars(platform))
            return True
    return False


def reaches_context() -> bool:
    """Say whether PyOpenGL can draw in Qt's current context. If not, its calls would do nothing.

    Call it before anything else imports `OpenGL.GL`, which binds the library's functions.
    """
    library = "Qt's software" if _use_qt_software_library() else "the system"
    from OpenGL import GL, error

    try:
        version = GL.glGetString(GL.GL_VERSION)
    except error.Error:
        version = None
    if no_console.is_logging():
        found = version.decode(errors="replace") if version else "no answer"
        print(f"OpenGL from {library}: {found}", file=sys.stderr)
    return bool(version)
