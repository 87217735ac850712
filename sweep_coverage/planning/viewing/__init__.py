"""Sweeps and patrols that see points from a distance, and whole floors."""
