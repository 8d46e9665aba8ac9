"""A training run, and the check of its policy."""
