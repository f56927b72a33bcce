"""The expression language: text is parsed, lowered to a graph, and run by a compiled machine.

Nothing in a model file ever runs as Python.
"""
