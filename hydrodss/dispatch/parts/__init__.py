"""A file for each kind of thing in a river or a grid: its variables and terms in the LP."""
