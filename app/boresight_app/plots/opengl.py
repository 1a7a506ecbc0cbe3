"""One OpenGL context, which draws into images.

A QOpenGLWidget would send every repaint of its whole window through OpenGL, which costs 20 ms a
time where that is done in software.
"""

from collections.abc import Callable
from functools import cache

from PySide6.QtCore import QCoreApplication, QSize
from PySide6.QtGui import QGuiApplication, QImage, QOffscreenSurface, QOpenGLContext
from PySide6.QtOpenGL import QOpenGLFramebufferObject, QOpenGLFramebufferObjectFormat

from boresight_app.plots.opengl_library import reaches_context

NO_OPENGL = (
    "This pane needs OpenGL 2.1, which is not available here; a graphics driver would provide it. "
    "The rest works without it."
)


@cache
def _context() -> tuple[QOpenGLContext, QOffscreenSurface] | None:
    """Make the context and a surface for it, or return None if OpenGL 2.1 cannot be used."""
    if QGuiApplication.platformName() in ("offscreen", "minimal"):
        return None
    context, surface = QOpenGLContext(QCoreApplication.instance()), QOffscreenSurface()
    surface.setParent(context)
    surface.create()
    if not (context.create() and context.makeCurrent(surface)):
        return None
    if (context.format().majorVersion(), context.format().minorVersion()) < (2, 1):
        return None
    try:
        import OpenGL

        OpenGL.ERROR_CHECKING = False  # it doubles the cost of every call
        if not reaches_context():
            return None
        import pyqtgraph.opengl  # noqa: F401
    except (ImportError, AttributeError, OSError):  # how PyOpenGL reports a missing library
        return None
    return context, surface


def has_opengl() -> bool:
    """Say whether OpenGL can be used. The first call makes the context, which is slow."""
    return _context() is not None


class FrameBuffers:
    """Frame buffers that are kept from one picture to the next."""

    def __init__(self) -> None:
        self._buffers: dict[int, QOpenGLFramebufferObject] = {}  # by samples for each pixel

    def render(self, size: QSize, samples: int, draw: Callable[[], None]) -> QImage:
        """Call `draw` with a frame buffer of `size` pixels bound, and return the image.

        `samples` is the number of samples for each pixel, which smooths edges.
        """
        found = _context()
        assert found
        context, surface = found
        context.makeCurrent(surface)
        if samples not in self._buffers or self._buffers[samples].size() != size:
            buffer_format = QOpenGLFramebufferObjectFormat()
            buffer_format.setAttachment(QOpenGLFramebufferObject.Attachment.CombinedDepthStencil)
            buffer_format.setSamples(samples)
            self._buffers[samples] = QOpenGLFramebufferObject(size, buffer_format)
        self._buffers[samples].bind()
        context.functions().glViewport(0, 0, size.width(), size.height())
        draw()
        return self._buffers[samples].toImage()
