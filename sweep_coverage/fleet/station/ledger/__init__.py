"""What was really covered, worked out from events alone, in memory that does not grow."""
