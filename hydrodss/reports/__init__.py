"""A result's tables and charts, described once, and drawn to Excel and to paper."""
