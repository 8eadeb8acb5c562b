"""The multi-secretary problem of Figure 7: its settings, its rewards, and its simulation."""
