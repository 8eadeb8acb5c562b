"""Observers of our own claims: about the paper, about our code, and about our theorems."""
