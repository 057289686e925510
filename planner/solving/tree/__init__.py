"""Branch-and-cut for a sum of zones, each of which is bounded by linear cuts."""
