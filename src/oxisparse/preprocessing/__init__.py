"""Clean, filter, window and label a night."""
