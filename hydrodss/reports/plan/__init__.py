"""The operating plan."""
