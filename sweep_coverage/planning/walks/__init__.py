"""Patrols in which each point has its own revisit limit: closed walks that repeat urgent points."""
