"""Imports that are remembered, and read again from their newest files."""
