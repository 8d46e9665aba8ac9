"""A plan beside what happened."""
