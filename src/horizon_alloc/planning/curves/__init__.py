"""Ours: plans for a known reward curve, and what no algorithm can beat."""
