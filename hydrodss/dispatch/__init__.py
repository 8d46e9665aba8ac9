"""A step's LP, and rows of steps joined into one. The only place that knows Pyomo."""
