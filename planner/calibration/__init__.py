"""Fits how customers choose to records of what they did."""
