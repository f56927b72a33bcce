"""The jobs: what happens between a model file and a result."""
