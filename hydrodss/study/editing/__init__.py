"""Changing a study's cells, which may have faults."""
