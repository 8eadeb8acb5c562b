"""Observers of what the paper asserts."""
