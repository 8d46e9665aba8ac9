"""From a file's bytes to its tables, whatever holds them."""
