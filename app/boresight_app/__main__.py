"""Lets `python -m boresight_app` stand for the `boresight` command."""

import sys

from boresight_app.cli import console

sys.exit(console())
