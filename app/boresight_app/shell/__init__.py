"""The window's frame, built from what features register. Only the launcher imports it."""
