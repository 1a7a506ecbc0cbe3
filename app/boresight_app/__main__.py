import sys

from boresight_app.cli import main

sys.exit(main())
