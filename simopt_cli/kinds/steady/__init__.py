"""Closed-form processes in a steady state."""
