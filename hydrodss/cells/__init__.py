"""A Book, and how its cells are read, edited and compared. Knows no river."""
