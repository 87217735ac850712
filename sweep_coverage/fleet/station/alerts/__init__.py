"""Incidents that need a person, kept until they clear or are acknowledged."""
