"""Workbooks and project files."""
