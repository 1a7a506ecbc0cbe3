"""Opens an installed Boresight, and checks that its examples, icons and manual came with it."""

import re
import sys
from pathlib import Path

from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import boresight
from boresight_app import examples
from boresight_app.core.data_folder import DataFolder
from boresight_app.features.help import ManualWindow
from boresight_app.shell.main_window import MainWindow

assert Path(boresight.__file__).is_relative_to(sys.prefix)
assert Path(sys.prefix, "bin", "boresight-gui").exists()
application = QApplication([])
window = MainWindow(DataFolder())
window.show()
window.commands[examples.FIRST].trigger()
window.commands["3-D"].trigger()
while window.core.busy:
    QTest.qWait(20)
assert window.docks["3-D"].widget().view.saved
assert "QSlider" in application.styleSheet()
assert not window.commands["Polar"].icon().isNull()
count = sum(map(len, examples.examples().values()))
strip = window.features["results"].bars["Results"]
print(f"The window solved and drew one of {count} examples: {strip.values['Impedance'].text()}")

window.commands["Manual"].trigger()
(manual,) = (each for each in application.topLevelWidgets() if isinstance(each, ManualWindow))
folder, pages = manual.view.folder, manual.manual.pages
assert folder.is_relative_to(sys.prefix)
assert {"tutorial.md", "theory.md"} < set(pages)
targets = {name for text in pages.values() for name in re.findall(r"\]\(([^)#:]+)[)#]", text)}
pictures = [name for name in targets if name.endswith(".png")]
assert targets - {*pictures, *pages} == set()
assert pictures
assert not any(QImage(str(folder / name)).isNull() for name in pictures)
manual.open("tutorial.md")
assert manual.view.toPlainText().startswith("Tutorial")
print(f"Help has {len(pages)} pages and {len(pictures)} pictures")
window.close()
