"""Whether trained values can be relied on."""
