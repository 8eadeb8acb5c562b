# Figure 7 at three step sizes, with a job for each.
#   snakemake sweep_eta --cores 4 --configfile workflow/overlays/step_size_sweep.yaml
output: variations/step_size_sweep
sweeps:
  eta:
    study: fig7_multisecretary
    vary:
      step_size: [0.01, 0.03, 0.1]
