"""Driving along a mission, as far as traffic control has cleared it."""
