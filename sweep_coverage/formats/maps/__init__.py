"""Occupancy maps on disk."""
