import os
import sys

from PySide6.QtCore import QCoreApplication, Qt

# Without a display the tests of OpenGL panes are skipped; packaging/test.sh gives them one.
if sys.platform == "linux" and not os.environ.get("DISPLAY"):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
