"""Scenarios against their data."""
