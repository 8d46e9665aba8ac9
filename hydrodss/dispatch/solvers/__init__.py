"""Compiling the model to arrays, and solving them with the simplex or HiGHS."""
