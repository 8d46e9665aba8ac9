"""Futures day by day: floods, refill and alerts."""
