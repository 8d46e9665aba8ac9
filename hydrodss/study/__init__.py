"""What the user described: the sheets, their units and calendar, the checks, and each step's figures."""
