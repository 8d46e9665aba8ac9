"""Series from hydrological and market agencies."""
