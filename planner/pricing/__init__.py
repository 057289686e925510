"""Depots and prices: a carrier's offers to shippers, who may refuse them."""
