"""Drawing, in one style. Nothing else in the library loads matplotlib."""
