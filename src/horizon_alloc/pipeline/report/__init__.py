"""The report: one HTML page that needs no network, no other file and no JavaScript."""
