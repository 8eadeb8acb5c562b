"""The workflow's machinery: the config, the jobs that the rules run, their records and checks."""
