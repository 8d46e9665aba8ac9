"""Water values."""
