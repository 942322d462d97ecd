"""`what_if`: an explorer made from a reader's own function."""
