"""Opens an installed Boresight's window and checks that its examples and icons came with it."""

import sys
from pathlib import Path

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import boresight
from boresight_app import examples
from boresight_app.state.home import Home
from boresight_app.window.main_window import MainWindow

assert Path(boresight.__file__).is_relative_to(sys.prefix)
assert Path(sys.prefix, "bin", "boresight-gui").exists()
application = QApplication([])
window = MainWindow(Home())
window.show()
window.commands[examples.FIRST].trigger()
window.commands["3-D"].trigger()
while window.workspace.busy:
    QTest.qWait(20)
assert window.surface_pane.view.saved
assert not window.commands["Polar"].icon().isNull()
count = sum(map(len, examples.examples().values()))
print(
    f"The window solved and drew one of {count} examples: {window.strip.values['Impedance'].text()}"
)
window.close()
