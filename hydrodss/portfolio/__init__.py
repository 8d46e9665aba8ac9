"""What a manager, a risk officer and the town downstream ask of the futures."""
