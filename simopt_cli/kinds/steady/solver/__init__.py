"""Nonlinear solves, local and global, over continuous and discrete decisions."""
