"""Results for people and for programs. Nothing here prints."""
