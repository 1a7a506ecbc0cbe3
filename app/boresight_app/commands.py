"""The commands are in `boresight_app.cli`, one module each."""
