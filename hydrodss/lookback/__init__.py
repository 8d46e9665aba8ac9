"""Plans against what happened, and the policy on the whole record."""
