"""A study's inputs as plots and as a schematic."""
