"""Forecasts, actuals and cases, laid over a project's study."""
