"""The earlier home of `open_window`, kept for programs that import it from here."""
