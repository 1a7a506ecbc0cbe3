"""The controls, dialogs and base pane that features are made of."""
