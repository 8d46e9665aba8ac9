"""The coming days by the hour, ending on the learned water values."""
