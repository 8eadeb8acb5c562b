# Every parameter of every figure. A comment that starts with * marks a value that the paper does
# not state, and that we chose. docs/configuration.md lists the limits and the ways to override.

output: .           # figures/ and results/ go here; name another folder for a variation
seed: 1             # * every random stream derives from this and the index of a run
sequence: chain     # * whose optimal sequence Figures 2, 5 and 7 use: chain, greedy or lp
lp_time_limit: 60   # * seconds, for `sequence: lp`
shards: 1           # * jobs that share Figure 7's runs; the result does not depend on it
formats: [pdf, png] # each figure's files: any of pdf, png and svg
public_logs_from: null  # for `snakemake public_logs`: a folder or mirror, in place of the network

fig1_competitive_ratio:
  tau1: 1000        # *
  max_spread: 20    # the largest tau2 / tau1
  points: 77        # *

fig2_window_targets:
  budget: 50
  windows: [[10, 90], [25, 75], [40, 60]]  # * the paper says only "centered on T = 50"

fig3_simple_sequence:
  budget: 50        # *
  window: [10, 40]  # *

fig4_optimal_vs_simple:
  tau1: 1000        # *
  max_spread: 20    # *
  points: 77        # *

fig5_prediction_targets:
  budget: 50
  window: [10, 100]
  prediction: 55
  gammas: [0.2, 0.4, 0.54]  # * the paper gives only 0.54, as the largest possible

fig6_frontier:
  budget: 50
  window: [10, 100]
  predictions: [20, 55, 90]
  gamma_step: 0.01  # *

fig7_multisecretary:
  budget: 500
  window: [400, 1600]
  step_size: 0.03       # eta
  initial_price: 0.5    # mu_1
  runs: 100
  predictions: [400, 1000, 1600]  # * 1000 and 1600
  gammas: [0, 0.3, 0.6]           # * 0.3
  confidence: 0.95                # * the level of the bands
  rewards: {distribution: uniform}  # a name in scipy.stats, and its arguments
  rule: euclidean       # or entropy, our adaptive or learned, or your FILE.py:NAME
  resources: 1          # they share the budget, and each request uses one of them

fig8_runtime:
  spread: 3             # tau2 / tau1
  budget_per_step: 1.5  # B / tau1
  sizes: [10, 20, 40, 60, 100, 200, 300]  # * values of tau1
  tolerance: 1e-6       # * where Algorithm 2's bisection stops
  repeats: 3            # * the paper has 10: see workflow/overlays/paper_runtime.yaml
  time_limit: 4         # * seconds for the LP; the paper has 600

# Everything below is ours, and not in the paper.

fig8_work:
  spread: 3
  budget_per_step: 1.5
  sizes: [5, 10, 20, 30, 40, 50]
  tolerance: 1e-6
  time_limit: 600

extra_wide_windows:
  tau1: 1000
  max_spread: 1e12
  points: 49

extra_forecast:
  budget: 50
  window: [10, 100]
  modes:                # the forecast is a mixture of log-normal bumps
    - {horizon: 20, width: 0.15, weight: 0.65}
    - {horizon: 75, width: 0.10, weight: 0.35}
  gammas: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.54]
  shown_gamma: 0.2

extra_sequence_choice:  # one curve of Figure 7, under each planner; Figure 7's other keys work too
  sequences: [greedy, chain]
  budget: 500
  window: [400, 1600]
  prediction: 400
  gamma: 0.6
  step_size: 0.03
  initial_price: 0.5
  runs: 100
  confidence: 0.95

extra_best_ratio:       # Figure 1 again, with the best ratio of any algorithm
  max_spread: 20
  points: 77
  widest: 1e6           # the second panel goes on to this tau2 / tau1

extra_best_frontier:    # Figure 6 again, with the best consistency of any algorithm
  window: [10, 100]
  predictions: [20, 55, 90]
  gamma_step: 0.01

extra_curve_plan:       # the paper's plans against the plan for the rewards; takes Figure 7's keys
  sequences: [greedy, chain]
  budget: 500
  window: [400, 1600]
  step_size: 0.03
  initial_price: 0.5
  runs: 100
  confidence: 0.95

# Each entry becomes the study replay_<name>. The keys are the options of `horizon-alloc replay`.
replays:
  synthetic:
    title: Synthetic shop orders (generated, not real data)
    log: examples/synthetic_orders.csv
    reward: revenue
    cost: [units]
    budget: [400]
    time: time
    period: day

# Each entry becomes the study sweep_<name>, which repeats a study over a grid of its settings:
#   eta: {study: fig7_multisecretary, vary: {step_size: [0.01, 0.1]}}
sweeps:
