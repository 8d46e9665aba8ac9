"""Cases, outages and comparisons: what another choice would be worth."""
