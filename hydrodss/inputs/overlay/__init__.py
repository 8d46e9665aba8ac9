"""Laying a case's changes over the live forecast, so that the two make one forecast."""
