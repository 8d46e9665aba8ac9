"""The river and the grid that the user described: its calendar, its checks, and each step's figures."""
