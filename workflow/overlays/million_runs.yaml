# Figure 7 with a million runs, in 20 jobs. On a cluster, add --profile workflow/profiles/slurm.
#   snakemake fig7_multisecretary --cores 4 --configfile workflow/overlays/million_runs.yaml
output: variations/million_runs
shards: 20
fig7_multisecretary:
  runs: 1000000
