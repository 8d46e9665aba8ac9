"""Water, energy and money, worked out again from a result's own flows."""
