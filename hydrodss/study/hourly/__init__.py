"""The periods of an hourly schedule, with their figures and their limits."""
