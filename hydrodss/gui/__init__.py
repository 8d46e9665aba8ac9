"""The window: a thin front on the rest of the package."""
