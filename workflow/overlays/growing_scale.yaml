# The paper's limit: the budget, the window and the prediction grow together, and the step size falls
# as their square root (Remark 2).
#   snakemake sweep_scale --cores 4 --configfile workflow/overlays/growing_scale.yaml
output: variations/growing_scale
fig7_multisecretary:
  predictions: [1000]
  gammas: [0, 0.6]
sweeps:
  scale:
    study: fig7_multisecretary
    cases:
      B = 50: {budget: 50, window: [40, 160], predictions: [100], step_size: 0.095}
      B = 500: {}
      B = 5,000: {budget: 5000, window: [4000, 16000], predictions: [10000], step_size: 0.0095}
