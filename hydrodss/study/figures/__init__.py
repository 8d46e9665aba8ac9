"""From the model to the numbers of each step."""
