"""The cost of an outage by its start."""
