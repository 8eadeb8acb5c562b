# The paper's algorithm beside the baselines of examples/baselines.py, on Figure 7's instance.
#   snakemake sweep_baselines --cores 4 --configfile workflow/overlays/baselines.yaml
output: variations/baselines
fig7_multisecretary:
  predictions: [400, 1000]
  gammas: [0.6]
  sequence: chain  # of the paper's optimal sequences, the one that earns more
sweeps:
  baselines:
    study: fig7_multisecretary
    cases:
      the paper's: {}
      re-solving: {rule: "examples/baselines.py:Resolving"}
      fluid: {rule: "examples/baselines.py:Fluid"}
      first come: {rule: "examples/baselines.py:FirstCome"}
      plan for the curve: {sequence: "examples/baselines.py:curve_targets"}
      learned: {rule: learned}
      learned with a floor: {rule: learned, rule_arguments: {gamma: 0.6}}
