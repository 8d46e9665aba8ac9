"""The command line: a thin front on the rest of the package."""
