# Figure 8 with the paper's 10 repeats and 10-minute limit. Expect hours.
#   snakemake fig8_runtime --cores 4 --configfile workflow/overlays/paper_runtime.yaml
output: variations/paper_runtime
fig8_runtime:
  sizes: [25, 50, 100, 150, 200, 250, 300, 400]
  repeats: 10
  time_limit: 600
