"""The benchmark on eight public logs: where they are published, and how each is prepared."""
