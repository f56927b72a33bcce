"""What the default adds to the paper: improving plans with the noise in view."""
