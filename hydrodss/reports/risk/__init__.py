"""Alerts, the position, the budget, the hedge and the drawdown."""
