"""From results to files and terminals."""
