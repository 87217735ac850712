"""The ways of making a robot move, a file for each."""
