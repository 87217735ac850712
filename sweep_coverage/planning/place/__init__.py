"""Post robots so that they cover the most weight."""
