"""The docked panes, which observe the workspace."""
