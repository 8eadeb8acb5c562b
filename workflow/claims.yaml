# What the audit expects. The statements are in our words, and model-labelled. The code that
# observes, in horizon_alloc/paper/audit, is never shown this file's values.
#
#   id, group   the function that returns the observed number, and its module
#   section     paper (the default), or ours for what the paper does not itself say
#   measure     what that number is
#   relation    how it should compare with `expected`: = (the default), <=, >=, < or >
#   tolerance   the slack for =, <= and >=; the margin by which < and > must hold
#   verdict     the recorded verdict; the run fails if it finds another
#   tied_to     sections of audited_settings; if the config differs there, the claim is not checked
#   reading     how we read the text, where it is open or we depart from it
#   reason      why a claim cannot be checked

audited_settings:
  fig1_competitive_ratio: {tau1: 1000, max_spread: 20}
  fig2_window_targets: {budget: 50, windows: [[10, 90], [25, 75], [40, 60]], sequence: greedy}
  fig4_optimal_vs_simple: {tau1: 1000, max_spread: 20}
  fig5_prediction_targets: {budget: 50, window: [10, 100], prediction: 55, gammas: [0.2, 0.4, 0.54]}
  fig6_frontier: {budget: 50, window: [10, 100], predictions: [20, 55, 90]}
  fig7_multisecretary:
    budget: 500
    window: [400, 1600]
    step_size: 0.03
    initial_price: 0.5
    runs: 100
    predictions: [400, 1000, 1600]
    gammas: [0, 0.3, 0.6]
    sequence: greedy
    rewards: {distribution: uniform}
    rule: euclidean
    resources: 1
  fig8_runtime: {spread: 3, budget_per_step: 1.5, tolerance: 1.0e-6}
  fig8_work: {spread: 3, budget_per_step: 1.5, tolerance: 1.0e-6, sizes: [5, 10, 20, 30, 40, 50]}
  extra_wide_windows: {tau1: 1000, max_spread: 1.0e+12, points: 49}

claims:
  # The figures

  - id: fig1_range
    group: figures
    source: Section 4.1
    statement: Figure 1 runs from τ₂/τ₁ = 1 to 20.
    measure: the largest τ₂/τ₁ in the table.
    expected: 20
    verdict: reproduced
    figure: fig1_competitive_ratio
    tied_to: [fig1_competitive_ratio]
    reading: This confirms only that our figure has the paper's range.

  - id: fig1_below_upper_bound
    group: figures
    source: Figure 1
    statement: The algorithm's ratio lies below Theorem 2's bound.
    measure: the least of the bound less the ratio.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig1_competitive_ratio

  - id: fig1_beats_proxy_horizon
    group: figures
    source: Figure 1, caption
    statement: >-
      Even for small τ₂/τ₁, the algorithm beats any known-horizon algorithm given a proxy horizon.
    measure: its least lead over the proxy-horizon bound, for τ₂/τ₁ > 1.
    relation: ">"
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig1_competitive_ratio
    tied_to: [fig1_competitive_ratio]
    reading: >-
      The caption calls the lead significant. It is small at first: 0.006 at τ₂/τ₁ = 1.25, and 0.04 at 2.

  - id: fig1_fig4_are_optimal
    group: figures
    source: Figures 1 and 4
    statement: The curve drawn for the algorithm is the optimum of Proposition 2.
    measure: its largest distance from the chain bound.
    expected: 0
    tolerance: 1.0e-5
    verdict: reproduced
    figure: fig1_competitive_ratio

  - id: fig2_is_optimal
    group: figures
    source: Figure 2
    statement: The sequences drawn are optimal, and fit the budget.
    measure: the largest gap to the chain bound, or share overspent.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced
    figure: fig2_window_targets

  - id: fig2_decreasing
    group: figures
    source: Section 4.2
    statement: The optimal sequences are decreasing.
    measure: the largest rise from one step to the next.
    relation: "<="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig2_window_targets
    tied_to: [fig2_window_targets]
    reading: Non-increasing, as the section later says; they have flat stretches.

  - id: fig2_narrower_is_flatter
    group: figures
    source: Section 4.2
    statement: A narrower window gives a less variable sequence.
    measure: the largest change in the targets' standard deviation as the window narrows.
    relation: "<"
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig2_window_targets
    tied_to: [fig2_window_targets]

  - id: optimum_is_unique
    group: planning
    source: Figures 2 and 5, captions
    statement: Each shows “the” optimal sequence.
    measure: >-
      the largest difference at one step between two optimal sequences, for [10, 90] and B = 50.
    expected: 0
    tolerance: 1.0e-6
    verdict: differs
    figure: fig2_window_targets
    reading: >-
      The optimal value is unique and the sequence is not; no result of the paper says that it is.
      The paper draws its LP solver's sequence, and we draw Algorithm 2's. Another optimal sequence
      gives other curves in Figure 7.

  - id: fig3_ratio
    group: figures
    source: Figure 3, caption
    statement: The simple sequence has competitive ratio 1/(1 + ln(τ₂/τ₁)).
    measure: the ratio of the drawn sequence, times 1 + ln(τ₂/τ₁).
    expected: 1
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig3_simple_sequence

  - id: fig3_fits_budget
    group: figures
    source: Section 4.2
    statement: The simple sequence fits the budget.
    measure: the sum of the drawn targets over B.
    relation: "<="
    expected: 1
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig3_simple_sequence

  - id: fig4_dominance
    group: figures
    source: Figure 4
    statement: The LP's ratio is at least the simple sequence's.
    measure: the least difference.
    relation: ">="
    expected: 0
    tolerance: 1.0e-5
    verdict: reproduced
    figure: fig4_optimal_vs_simple

  - id: fig4_much_better
    group: figures
    source: Section 4.2
    statement: The LP does much better than the simple sequence, even for small τ₂/τ₁.
    measure: the least quotient of the two ratios, from τ₂/τ₁ = 1.5 up.
    relation: ">="
    expected: 1.1
    verdict: reproduced
    figure: fig4_optimal_vs_simple
    tied_to: [fig4_optimal_vs_simple]
    reading: We take “much better” as 10% or more.

  - id: lp_value_054
    group: planning
    source: Figure 5, caption
    statement: The optimum of Proposition 2's LP on [10, 100] with B = 50 is 0.54.
    measure: the LP as printed, solved by HiGHS.
    expected: 0.54
    tolerance: 0.005
    verdict: reproduced
    figure: fig5_prediction_targets

  - id: lp_value_certified
    group: planning
    source: Figure 5, caption
    statement: The best competitive ratio of a target sequence on [10, 100] is 0.54.
    measure: >-
      the bound that the independent checker proves in fractions, which a plan must also attain.
    expected: 0.54
    tolerance: 0.005
    verdict: reproduced
    figure: fig5_prediction_targets

  - id: fig5_is_optimal
    group: figures
    source: Figure 5
    statement: >-
      The sequences drawn are γ-competitive, as consistent as possible, and fit the budget.
    measure: the largest violation of the three.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced
    figure: fig5_prediction_targets

  - id: fig5_trade_off
    group: figures
    source: Figure 5, caption
    statement: From left to right the sequences lose consistency and gain competitiveness.
    measure: the least such change between neighbouring panels.
    relation: ">"
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig5_prediction_targets
    tied_to: [fig5_prediction_targets]

  - id: fig6_best_competitiveness
    group: figures
    source: Figure 6, caption
    statement: The largest possible competitiveness is 0.54.
    measure: where the optimal curves end.
    expected: 0.54
    tolerance: 0.005
    verdict: reproduced
    figure: fig6_frontier
    tied_to: [fig6_frontier]

  - id: fig6_known_horizon
    group: figures
    source: Figure 6, caption
    statement: Consistency 1 is the known-horizon setting.
    measure: the least consistency at γ = 0.
    expected: 1
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig6_frontier

  - id: fig6_is_optimal
    group: figures
    source: Figure 6
    statement: The blue curves are the optimum of Proposition 3.
    measure: their largest distance from the chain bound.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced
    figure: fig6_frontier

  - id: fig6_dominance
    group: figures
    source: Section 5
    statement: The simple sequence's curve lies entirely below the LP's.
    measure: the least of the optimal consistency less the simple one.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig6_frontier
    reading: >-
      At or below: the curves meet at γ = 0.

  - id: fig6_simple_meets_proposition4
    group: figures
    source: Figure 6
    statement: The orange curves have the consistency and competitiveness of Proposition 4.
    measure: the least slack in the two bounds.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig6_frontier

  - id: fig7_fragility
    group: figures
    source: Section 5, experiment
    statement: >-
      At three times the predicted traffic of 400, γ = 0 does drastically worse than γ = 0.6.
    measure: the ratio for γ = 0.6 less that for γ = 0, at T = 1200.
    relation: ">="
    expected: 0.15
    verdict: reproduced
    figure: fig7_multisecretary
    tied_to: [fig7_multisecretary]
    reading: We take “drastically” as 0.15 or more.

  - id: fig7_trust_pays_at_prediction
    group: figures
    source: Section 5, experiment
    statement: A smaller γ does better when the horizon is close to the prediction.
    measure: the least gain from lowering γ from 0.6 to 0, at T = T_P, over the three predictions.
    relation: ">"
    expected: 0
    tolerance: 0.005
    verdict: reproduced
    figure: fig7_multisecretary
    tied_to: [fig7_multisecretary]
    reading: The margin allows for the sampling error of 100 runs.

  - id: fig7_trust_costs_at_400
    group: figures
    source: Section 5, experiment
    statement: A smaller γ has a lower worst case over the horizon, for T_P = 400.
    measure: the least loss in the worst ratio from lowering γ by one level.
    relation: ">"
    expected: 0
    tolerance: 0.005
    verdict: reproduced
    figure: fig7_multisecretary
    tied_to: [fig7_multisecretary]

  - id: fig7_trust_costs_everywhere
    group: figures
    source: Section 5, experiment
    statement: A smaller γ has a lower worst case over the horizon, whatever the prediction.
    measure: >-
      the least of the worst ratio for γ = 0.6 less that for γ = 0, over the three predictions.
    relation: ">"
    expected: 0
    tolerance: 0.005
    verdict: reproduced
    figure: fig7_multisecretary
    tied_to: [fig7_multisecretary]

  - id: fig7_trade_off_is_monotone
    group: figures
    source: Section 5, experiment
    statement: The trade-off runs the same way from each γ to the next.
    measure: the least loss at T = T_P, or gain in the worst ratio, from raising γ by one level.
    relation: ">="
    expected: 0
    tolerance: 0.005
    verdict: reproduced
    figure: fig7_multisecretary
    tied_to: [fig7_multisecretary]
    reading: >-
      Ties count. For T_P = 1000, even pacing is already 0.4-competitive, so γ = 0 and γ = 0.3 give
      the same plan.

  - id: fig7_above_gamma
    group: figures
    section: ours
    source: Figure 7
    statement: Each plan keeps its competitiveness γ in the simulation.
    measure: the least of the ratio less γ, over every curve and horizon.
    relation: ">="
    expected: 0
    verdict: reproduced
    figure: fig7_multisecretary
    tied_to: [fig7_multisecretary]

  - id: fig7_below_hindsight
    group: figures
    section: ours
    source: Figure 7
    statement: No curve passes the hindsight optimum.
    measure: the largest ratio.
    relation: "<="
    expected: 1
    tolerance: 1.0e-8
    verdict: reproduced
    figure: fig7_multisecretary

  - id: experiment_step_size
    group: duality
    source: Section 5, experiment
    statement: The step size is η = 0.03.
    measure: Proposition 1's step for h = ‖μ‖²/2, μ₁ = 0.5, and the plan for T_P = 400 and γ = 0.
    expected: 0.03
    tolerance: 1.0e-6
    verdict: reproduced
    figure: fig7_multisecretary
    reading: >-
      The paper does not say where 0.03 comes from. This match supports reading its h as ‖μ‖²/2.

  - id: experiment_reference_function
    group: duality
    source: Section 5, experiment
    statement: The reference function is h = ‖·‖₂, and Algorithm 1 needs a strongly convex one.
    measure: the strong convexity of that h on one price.
    relation: ">"
    expected: 0
    tolerance: 1.0e-6
    verdict: differs
    figure: fig7_multisecretary
    reading: >-
      The norm itself is linear on one price, so its Bregman divergence is 0. We use h = ‖μ‖²/2.

  - id: experiment_epsilon
    group: duality
    source: Proposition 1, in the experiment
    statement: The guarantee c(λ, T) − ε says something at the experiment's size.
    measure: ε, with the largest valid κ.
    relation: "<"
    expected: 1
    verdict: differs
    figure: fig7_multisecretary
    reading: >-
      ε exceeds 1 in the paper's own experiment, so Proposition 1 does not explain Figure 7. The
      paper does not say that it does, and offers it as an asymptotic bound (Remark 1).

  - id: fig8_algorithm2_is_faster
    group: runtime
    source: Figure 8
    statement: Algorithm 2 is faster than the LP.
    measure: >-
      the number of sizes from τ₁ = 40 up at which its slowest repeat does not beat the LP's
      fastest.
    expected: 0
    verdict: reproduced
    figure: fig8_runtime
    tied_to: [fig8_runtime]
    reading: With HiGHS in place of Gurobi. The times themselves are in the table.

  - id: fig8_algorithm2_under_ten_seconds
    group: runtime
    source: Figure 8, caption
    statement: At τ₁ = 300, Algorithm 2 in plain Python takes under 10 seconds.
    measure: 1 if the slowest repeat, with its bisection, took 10 seconds or more; else 0.
    expected: 0
    verdict: reproduced
    figure: fig8_runtime
    tied_to: [fig8_runtime]
    reading: >-
      On the machine of this run. The caption says τ₁ ≥ 300; the work is quadratic, so we read that
      as the sizes that the paper drew.

  - id: fig8_gurobi
    source: Figure 8, caption
    statement: For τ₁ ≥ 300, Gurobi 9.1.2 does not finish in 10 minutes.
    verdict: not_checkable
    figure: fig8_runtime
    reason: >-
      Gurobi needs a licence for LPs of this size. The table shows what HiGHS does within its own
      time limit.

  - id: fig8_same_answer
    group: runtime
    section: ours
    source: Figure 8
    statement: The methods compared solve the same problem.
    measure: the largest spread of their values, in units of the bisection's tolerance.
    relation: "<="
    expected: 1
    verdict: reproduced
    figure: fig8_work
    tied_to: [fig8_work]

  - id: fig8_quadratic_work
    group: runtime
    source: Section 6
    statement: Algorithm 2's work grows as τ₂².
    measure: the exponent between the two largest sizes.
    expected: 2
    tolerance: 0.05
    verdict: reproduced
    figure: fig8_work
    tied_to: [fig8_work]

  - id: fig8_lp_does_more_work
    group: runtime
    source: Section 6
    statement: The LP takes more work than Algorithm 2.
    measure: the least quotient of their operation counts.
    relation: ">"
    expected: 1
    verdict: reproduced
    figure: fig8_work
    tied_to: [fig8_work]

  - id: fig8_any_solver
    source: Section 6
    statement: O(mτ₂²) is faster than any known general-purpose LP solver on these LPs.
    verdict: not_checkable
    figure: fig8_work
    reason: This is about every solver's complexity, and we can run only one.

  - id: original_images
    source: Figures 1 to 8
    statement: The published images show the same curves as ours.
    verdict: not_checkable
    reason: We worked from the paper's text and captions, without its images, code or data.

  # Sections 2 and 3

  - id: kappa_footnote
    group: duality
    source: Section 2, footnote on κ
    statement: E[OPT] is at least ⌊B/b̄⌋ψ, at every horizon.
    measure: the least of E[OPT] over that bound, in the paper's experiment with ψ = 1/2.
    relation: ">="
    expected: 1
    tolerance: 0.01
    verdict: differs
    reading: >-
      The step needs T ≥ ⌊B/b̄⌋, and the experiment has T = 400 with B = 500. With min(T, ⌊B/b̄⌋) in
      its place, a positive κ still follows.

  - id: proxy_horizon_bound
    group: bounds
    source: Section 2.1
    statement: Pacing evenly to any proxy horizon has ratio at most (τ₂/τ₁)^(−1/2).
    measure: the least slack, over every proxy horizon of 12 random windows.
    relation: ">="
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced

  - id: dual_descent_known_horizon
    group: bounds
    source: Section 2.1
    statement: >-
      Dual descent, suitably started, is optimal at its proxy horizon T*, with ratios (τ₁/T*)^r at
      τ₁ and (T*/τ₂)^(1−r) at τ₂.
    measure: the largest distance of Algorithm 1's ratios from these three.
    expected: 0
    tolerance: 0.005
    verdict: reproduced
    reading: >-
      The tolerance is two of the 400 steps: rounding can block the last action.

  - id: doubling_trick
    source: Section 2.1
    statement: The doubling trick does not carry over to this problem.
    verdict: not_checkable
    reason: It is an argument about a family of methods, with no quantity to compute.

  - id: weak_duality
    group: duality
    source: Proposition 5
    statement: The dual bounds the hindsight optimum at every price.
    measure: the least of the dual less the integer optimum, on 10 random markets.
    relation: ">="
    expected: 0
    tolerance: 1.0e-7
    verdict: reproduced

  - id: lemma1_separability
    group: duality
    source: Lemma 1(a)
    statement: The expected dual is T times the single-period dual.
    measure: the largest gap, with the dual from an LP solver and the expectation by enumeration.
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced

  - id: lemma1_inequalities
    group: duality
    source: Lemma 1
    statement: The single-period dual is convex, sub-homogeneous and monotone.
    measure: the least slack at 100 random points.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: euclidean_update_as_printed
    group: duality
    source: Section 3.2
    statement: For h = ‖μ‖², the update is max(μ − ηg, 0).
    measure: the largest distance from the Bregman step, found by a generic solver.
    expected: 0
    tolerance: 1.0e-6
    verdict: differs
    reading: >-
      That update belongs to h = ‖μ‖²/2; with ‖μ‖² the step is η/2. We keep the update, and halve h.

  - id: euclidean_update_halved
    group: duality
    section: ours
    source: Section 3.2
    statement: With h read as ‖μ‖²/2, the update is max(μ − ηg, 0).
    measure: the largest distance from the Bregman step, found by a generic solver.
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced

  - id: entropy_update
    group: duality
    source: Section 3.2
    statement: For the negative entropy, the update is μ exp(−ηg).
    measure: the largest distance from the Bregman step, found by a generic solver.
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced

  - id: entropy_strong_convexity
    group: duality
    source: Section 3.2
    statement: The negative entropy is a valid h, which must be σ-strongly convex for some σ > 0.
    measure: the least 2V(2x, x)/x² for x up to 10⁹.
    relation: ">"
    expected: 0
    tolerance: 1.0e-6
    verdict: differs
    reading: >-
      Entropy is strongly convex only on bounded prices, with σ = 1/M when they sum to at most M.
      Our simulations use requests that keep prices bounded.

  - id: subgradient_is_unbiased
    group: duality
    source: Section 3.3
    statement: The mean of g = λ − b(x) is a subgradient of the single-period dual.
    measure: the least slack in the subgradient inequality, at 100 random pairs of prices.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: theorem1_euclidean_one
    group: online
    source: Theorem 1
    statement: The regret bound holds for the Euclidean rule and one resource.
    measure: >-
      the largest expected regret as a share of the bound, on three kinds of request with τ₁ up to
      100,000.
    relation: "<="
    expected: 1
    verdict: reproduced

  - id: theorem1_euclidean_several
    group: online
    source: Theorem 1
    statement: The regret bound holds for the Euclidean rule and four resources.
    measure: >-
      the largest expected regret as a share of the bound, on three kinds of request with τ₁ up to
      100,000.
    relation: "<="
    expected: 1
    verdict: reproduced

  - id: theorem1_entropy_one
    group: online
    source: Theorem 1
    statement: The regret bound holds for the entropy rule and one resource.
    measure: >-
      the largest expected regret as a share of the bound, on three kinds of request with τ₁ up to
      100,000.
    relation: "<="
    expected: 1
    verdict: reproduced

  - id: theorem1_entropy_several
    group: online
    source: Theorem 1
    statement: The regret bound holds for the entropy rule and four resources.
    measure: >-
      the largest expected regret as a share of the bound, on three kinds of request with τ₁ up to
      100,000.
    relation: "<="
    expected: 1
    verdict: reproduced

  - id: proposition1
    group: online
    source: Proposition 1
    statement: With its step size, the ratio is at least c(λ, T) − ε.
    measure: the largest shortfall from c(λ, T) as a share of ε, in the same simulations.
    relation: "<="
    expected: 1
    verdict: reproduced

  - id: remark2
    group: online
    source: Remark 2
    statement: With the step 1/√τ₂, the ratio is at least c(λ, T) less the remark's ε.
    measure: the largest shortfall as a share of that ε.
    relation: "<="
    expected: 1
    verdict: reproduced

  - id: guarantee_is_tight
    group: online
    source: Section 3.3
    statement: c(λ, T) is the asymptotic performance ratio, and not only a bound.
    measure: >-
      the largest distance of the ratio from c(λ, T) at τ₁ = 100,000, on requests made to be hardest
      at τ₁ (both rules) and at τ₂ (the Euclidean rule).
    expected: 0
    tolerance: 0.02
    verdict: reproduced
    reading: >-
      Tight in the worst case over requests. On our instance for τ₂ the entropy rule does far better
      than c(λ, T), so only its lower bound is checked there.

  - id: shortfall_shrinks
    group: online
    source: Remark 1
    statement: The shortfall from c(λ, T) vanishes like τ₁^(−1/2).
    measure: >-
      its slowest exponent on the tight instance, over both rules and one and four resources.
    expected: -0.5
    tolerance: 0.1
    verdict: reproduced

  - id: remark1_rate
    group: online
    source: Remark 1
    statement: ε is O(τ₁^(−1/2)) when the budget and τ₂ grow with τ₁.
    measure: its slowest exponent.
    expected: -0.5
    tolerance: 0.02
    verdict: reproduced

  - id: remark1_lower_bound
    source: Remark 1
    statement: An error of order τ₁^(−1/2) is unavoidable.
    verdict: not_checkable
    reason: It is a cited result about every algorithm.

  - id: guarantee_is_concave
    group: planning
    source: Section 3.3
    statement: c(λ, T) is concave in λ.
    measure: the least midpoint slack on 24 random pairs of sequences.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  # Section 4.1 and its appendices

  - id: randomising_hurts
    group: bounds
    source: Section 4.1
    statement: On the x^r request, taking the mean action earns strictly more than randomising.
    measure: the least gain in ratio, over 12 random mixtures of actions and every horizon.
    relation: ">"
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced

  - id: lemma2
    group: bounds
    source: Lemma 2
    statement: OPT(T, r) = B^r T^(1−r), attained by spending evenly.
    measure: the largest distance of SLSQP's value or actions from these, on 12 random instances.
    expected: 0
    tolerance: 1.0e-4
    verdict: reproduced

  - id: lemma3
    group: bounds
    source: Lemma 3
    statement: Its formula is the best ratio of any online algorithm on the x^r request.
    measure: the largest gap to the convex program, solved by SLSQP.
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced

  - id: lemma3_proof_exponent
    group: bounds
    source: Proof of Lemma 3
    statement: (T + 1)^(1−r) − T^(1−r) is at most (1 − r)/T^(1−r).
    measure: the left side over the right, at r = 1/4 and T = 100.
    relation: "<="
    expected: 1
    tolerance: 1.0e-9
    verdict: differs
    reading: >-
      The denominator should be T^r, as it is earlier in the proof. The lemma is unaffected.

  - id: ratio_one_is_impossible
    group: bounds
    source: Section 4.1
    statement: No algorithm has ratio 1 once τ₂ > τ₁.
    measure: the largest of Lemma 3's values on windows of two horizons.
    relation: "<"
    expected: 1
    tolerance: 1.0e-9
    verdict: reproduced
    reading: This follows from Lemma 3. Theorem 2's bound exceeds 1 on such narrow windows.

  - id: theorem2_first_form
    group: bounds
    source: Theorem 2
    statement: Its first form lies above every ratio attained.
    measure: >-
      the least slack over SLSQP's optimum, Lemma 3's value, the optimal plan and runs of Algorithm
      1.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced

  - id: theorem2_second_form
    group: bounds
    source: Theorem 2
    statement: At r = 1 − 1/ln ln k, with k = τ₂/τ₁ > e^e, the bound is at most e ln ln k / ln k.
    measure: the least slack, for k from 16 to 10¹⁰⁰.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: theorem2_tends_to_zero
    group: bounds
    source: Remark 3
    statement: The bound falls to zero as the window widens.
    measure: the largest quotient of the best first form and e ln ln k / ln k, for k up to 10²⁵⁶.
    relation: "<="
    expected: 1
    verdict: reproduced

  - id: theorem2_proof_concavity
    group: bounds
    source: Proof of Theorem 2
    statement: g(r) = (1 − r)(ln k)^r is concave for k > e^e.
    measure: its largest second derivative at k = 10¹².
    relation: "<="
    expected: 0
    tolerance: 1.0e-6
    verdict: differs
    reading: >-
      g is convex near r = 0 once ln ln k > 2. It is log-concave, so its maximum is where the proof
      says, and the theorem is unaffected.

  - id: linear_instance_moments
    group: bounds
    source: Appendix, linear rewards
    statement: Under a threshold, the expected reward is the expected cost to the power r.
    measure: the largest gap, with the cost by quadrature.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: linear_instance_as_printed
    group: bounds
    source: Appendix, linear rewards
    statement: With B = τ₁, Theorem 2's bound extends to this instance.
    measure: >-
      the worst ratio of accepting everything, less the bound, on [10⁴, 2·10⁴] with r = 1/2.
    relation: "<="
    expected: 0
    tolerance: 0.005
    verdict: differs
    reading: >-
      A request costs at most r on average, so the instance mimics x^r only up to x = r. With B = τ₁
      the budget does not bind before T = τ₁/r. We read the budget as B = rτ₁.

  - id: linear_instance_smaller_budget
    group: bounds
    section: ours
    source: Appendix, linear rewards
    statement: With the budget read as B = rτ₁, the bound extends to this instance.
    measure: >-
      the worst ratio of thresholds that follow Lemma 3's policy, less the bound, on
      [10⁴, 2·10⁴] with r = 1/2.
    relation: "<="
    expected: 0
    tolerance: 0.005
    verdict: reproduced

  - id: proposition6
    group: bounds
    source: Proposition 6
    statement: >-
      Some distribution of the horizon is as hard as the worst case, even when it is known.
    measure: >-
      the largest gap between SLSQP's optimum under our explicit distribution and in the worst case.
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced

  - id: proposition6_slater_point
    group: bounds
    source: Proof of Proposition 6
    statement: Taking x = 1/2 at every step is feasible, for any budget.
    measure: what it spends over B, with the experiment's B = 500 and τ₂ = 1600.
    relation: "<="
    expected: 1
    verdict: differs
    reading: >-
      That needs B ≥ τ₂/2. Any small enough positive action serves as the Slater point, and the
      proposition is unaffected.

  - id: corollary1
    group: bounds
    source: Corollary 1
    statement: Theorem 2's bound holds in expectation under that distribution.
    measure: the least slack.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced

  # Sections 4.2, 5 and 6

  - id: proposition2
    group: planning
    source: Proposition 2
    statement: The LP's optimum is the best worst-case guarantee.
    measure: >-
      its largest gap to the guarantee of its own sequence and to bisection with Algorithm 2, on 24
      random instances with two to four resources.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: simple_sequence_guarantee
    group: planning
    source: Section 4.2
    statement: >-
      The simple sequence fits every budget and guarantees 1/(1 + ln(τ₂/τ₁)), so the LP does too.
    measure: the least slack, on the same instances.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced

  - id: proposition3
    group: planning
    source: Proposition 3
    statement: The LP's optimum is the best consistency of a γ-competitive sequence.
    measure: >-
      its largest gap to its own sequence's levels and to bisection with Algorithm 2, on the same
      instances.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: remark4
    group: planning
    source: Remark 4
    statement: A distributional prediction gives the same LP with an expectation in its objective.
    measure: >-
      that LP's largest gap to its own sequence's expected guarantee and to a certified bound.
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced

  - id: gamma_zero_plan
    group: planning
    source: Section 5
    statement: >-
      With γ = 0 the plan is the known-horizon one: B/T_P up to T_P, then 0.
    measure: the largest distance of the LP's or our targets from it, as a share of B.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: gamma_largest_plan
    group: planning
    source: Section 5
    statement: >-
      At the largest γ, Proposition 3's LP gives a sequence with the best competitive ratio.
    measure: the largest gap to Proposition 2's optimum.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: simple_prediction_bracket
    group: planning
    source: Section 5, after the simple sequence
    statement: Its first part ensures competitiveness α(1 + ln(τ₂/τ₁)⁻¹).
    measure: the competitiveness less that value, on [10, 100] with α = 1/2.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: differs
    reading: The exponent belongs outside the bracket, α(1 + ln(τ₂/τ₁))⁻¹, as in Proposition 4.

  - id: proposition4
    group: planning
    source: Proposition 4
    statement: At γ = α/(1 + ln(τ₂/τ₁)), consistency is at least 1 − α + γ.
    measure: >-
      the least slack in both levels and the budget, for the simple sequence and the LP's, before ε.
    relation: ">="
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: resources_decouple
    group: planning
    source: Section 6
    statement: >-
      c(λ, T) is at most its least value over single resources, with equality for proportional
      targets.
    measure: the least slack on random sequences.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: section6_inequalities
    group: planning
    source: Section 6, before Algorithm 2
    statement: A β-consistent sequence has a sum of min{λ/ρ} of at least βB.
    measure: that sum over βB, for an optimal plan with B = 500.
    relation: ">="
    expected: 1
    tolerance: 1.0e-9
    verdict: differs
    reading: The slash should be a comma, min{λ, ρ}, as in the equation above it and in the proof.

  - id: theorem3_meets_levels
    group: planning
    source: Theorem 3(1)
    statement: Algorithm 2's sequence is β-consistent and γ-competitive.
    measure: the least slack, at random levels on the 24 instances.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: theorem3_if_and_only_if
    group: planning
    source: Theorem 3(2)
    statement: Algorithm 2 fits the budget exactly when some sequence does.
    measure: the number of disagreements with the LP, 10⁻⁶ to each side of its optimum.
    expected: 0
    verdict: reproduced

  - id: lemma4
    group: planning
    source: Lemma 4
    statement: >-
      Algorithm 2's round for T keeps the targets within B/T, and either brings their sum to its
      level or finds it there and changes nothing.
    measure: the largest violation as a share of B, over every round on the same instances.
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: algorithm2_updates
    group: planning
    source: Section 6
    statement: A pass of Algorithm 2 makes at most τ₂² updates a resource.
    measure: the largest count over mτ₂².
    relation: "<="
    expected: 1
    verdict: reproduced

  - id: bisection_start
    group: planning
    source: Appendix, binary search
    statement: For a required γ ≥ 0, the search from β = 0 ends with a γ-competitive sequence.
    measure: the competitiveness of what it accepts for γ = 0.545 and T_P = 10 on [10, 100].
    relation: ">="
    expected: 0.545
    tolerance: 1.0e-6
    verdict: differs
    reading: >-
      The appendix takes for granted that γ is attainable, and the search is then right. Starting
      at 0 breaks Algorithm 2's condition β ≥ γ, so an unattainable γ can go unnoticed. We refuse
      such a γ first, and start at β = γ.

  # Ours, not the paper's

  - id: chain_equals_lp
    group: ours
    section: ours
    source: Chain theorem
    statement: The chain planner solves Propositions 2 and 3, and its chain proves it.
    measure: >-
      the largest gap to the LP, gap to the checker's bound, or share overspent, on 24 random
      instances with two to four resources.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: chain_formula
    group: ours
    section: ours
    source: Chain theorem
    statement: The best ratio is the least (1 + T₁/T₂ + … + Tₙ₋₁/Tₙ)/n over chains.
    measure: the largest gap, in fractions, to a search of every chain on four windows.
    expected: 0
    verdict: reproduced

  - id: closed_forms_are_lower_bounds
    group: ours
    section: ours
    source: Closed forms
    statement: The closed forms for the best ratio and the frontier never exceed the optimum.
    measure: the least of the optimum less the closed form, on 200 random windows with τ₁ ≥ 100.
    relation: ">="
    expected: 0
    tolerance: 1.0e-10
    verdict: reproduced
    reading: >-
      The optimum is what a checked plan attains, which holds back up to 10⁻¹¹ of the budget against
      rounding.

  - id: closed_forms_are_close
    group: ours
    section: ours
    source: Closed forms
    statement: They are within 5·10⁻⁵ of it on those windows.
    measure: the largest such difference.
    relation: "<="
    expected: 5.0e-5
    verdict: reproduced

  - id: rate_matches_theorem2
    group: ours
    section: ours
    source: The rate
    statement: The optimal ratio is at least 0.4 ln ln k / ln k, the order of Theorem 2's bound.
    measure: the least quotient of the two, for k from 16 to 10³⁰⁰.
    relation: ">="
    expected: 0.4
    verdict: reproduced
    figure: extra_wide_windows

  - id: wide_windows_are_ordered
    group: ours
    section: ours
    source: Very wide windows
    statement: >-
      The optimum lies between the simple sequence and Theorem 2, and actual plans reach the closed
      form.
    measure: the least slack in the table.
    relation: ">="
    expected: 0
    tolerance: 1.0e-5
    verdict: reproduced
    figure: extra_wide_windows

  - id: gap_to_theorem2
    group: ours
    section: ours
    source: Very wide windows
    statement: >-
      A constant factor to Theorem 2 remains: 1.91 at k = 10⁶.
    measure: the bound over the optimum, in the table.
    expected: 1.91
    tolerance: 0.005
    verdict: reproduced
    figure: extra_wide_windows
    tied_to: [extra_wide_windows]

  - id: large_windows_are_certified
    group: ours
    section: ours
    source: Large windows
    statement: Past τ₂ = 10⁷, a plan is within 10⁻⁵ of a proven bound.
    measure: the largest gap that the checker finds on 40 random windows up to 10¹².
    relation: "<="
    expected: 1.0e-5
    verdict: reproduced

  - id: forecasts_are_certified
    group: ours
    section: ours
    source: Forecasts
    statement: A forecast's plan is within 10⁻³ of a proven bound.
    measure: the largest gap that the checker finds on two such windows.
    relation: "<="
    expected: 0.001
    verdict: reproduced

  - id: forecast_beats_prediction
    group: ours
    section: ours
    source: Forecasts
    statement: >-
      Planning for the forecast gives at least the expected guarantee of planning for its median or
      its mean.
    measure: the least difference over γ in the table.
    relation: ">="
    expected: 0
    tolerance: 0.001
    verdict: reproduced
    figure: extra_forecast
