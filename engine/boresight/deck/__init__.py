"""Text to cards, and cards to models and runs, with diagnostics."""
