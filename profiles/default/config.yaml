# Snakemake reads this file on every run.

# The default scheduler calls the solver cbc, which is built for Intel and fails on Apple silicon.
scheduler: greedy
# A job that was killed leaves no output that could be trusted.
rerun-incomplete: true
