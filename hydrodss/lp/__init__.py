"""Linear programmes: compiling a model to arrays, and solving those with the simplex or HiGHS. Knows no river."""
