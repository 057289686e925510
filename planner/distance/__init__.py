"""Kilometres between zones and sites."""
