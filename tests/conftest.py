import os
import sys

from hypothesis import HealthCheck, settings
from PySide6.QtCore import QCoreApplication, Qt

# Otherwise each command that a test starts would start a compile of its own.
os.environ["BORESIGHT_BACKGROUND_COMPILE"] = "0"

# Without a display the tests of OpenGL panes are skipped; packaging/test.sh gives them one.
if sys.platform == "linux" and not os.environ.get("DISPLAY"):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)

# Property tests are seeded, so that a failure repeats, and untimed, since kernels compile in them.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
