"""The ways in which a robot gets onto its charger and off it, a file for each."""
