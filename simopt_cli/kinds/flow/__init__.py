"""Machines and stocks over periods."""
