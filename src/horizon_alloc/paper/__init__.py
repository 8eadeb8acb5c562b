"""The reproduction of the paper: what the Snakemake workflow and its notebooks call."""
