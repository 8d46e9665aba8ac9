"""When each record is, and how long it lasts."""
