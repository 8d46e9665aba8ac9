"""A file for each kind of equipment: its sheet, its machines, their reading and their checks."""
