"""One module for each kind of study. Its name is that of its notebook and its block in the config.

A module has `Settings`, the model of its block, and `rows(settings)`, which yields its table. An
optional `CHART` says how a sweep draws that table. Snakemake imports every module to check the
config, so slow imports belong inside `rows`; the names of `horizon_alloc` load on first use.
"""
