"""Stations in series."""
