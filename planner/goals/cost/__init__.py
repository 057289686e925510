"""The cost goal: which sites, of what size, make delivery cheapest."""
