"""Scenario-years that match the statistics, the regimes among them, and each step's outcomes."""
