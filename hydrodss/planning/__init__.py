"""From water values to a plan, its futures and its reasons."""
