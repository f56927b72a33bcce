"""What every kind and algorithm builds on. Nothing here reads a file or prints."""
