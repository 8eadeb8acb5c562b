"""Second implementations and test instances, against which the observers compare."""
