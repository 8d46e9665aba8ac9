"""A policy followed through many futures."""
