"""Replaying a log: our policy beside simple baselines, against the hindsight bound."""
