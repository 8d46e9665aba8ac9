"""Using a study and its policy: plans, simulations, comparisons and the monthly update."""
