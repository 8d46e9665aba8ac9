"""A file for each kind of thing in a river or a grid: its sheet, its reading and its checks."""
