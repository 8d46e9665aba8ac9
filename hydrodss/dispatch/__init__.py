"""The dispatch LP. The only place that knows Pyomo or a solver."""
