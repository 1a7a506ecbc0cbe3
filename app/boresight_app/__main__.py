import sys

from boresight_app.cli import console

sys.exit(console())
