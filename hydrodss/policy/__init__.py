"""The value of stored water: its surfaces and cuts, and the methods that learn them."""
