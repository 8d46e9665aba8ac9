"""Adding a series to a study, a forecast or the actuals."""
