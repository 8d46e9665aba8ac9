"""The hourly schedule as one LP: a compiled step for each period, and what ties the periods together."""
