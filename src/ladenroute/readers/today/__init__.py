"""Read how the work is done now, and match it to the edges of a network."""
