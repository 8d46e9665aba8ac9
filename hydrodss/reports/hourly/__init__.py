"""The hourly schedule, for the control room."""
