"""Scenario files: read, written, and started for a user's map or points."""
