"""Running a study's notebook, in the workflow or on its own."""
