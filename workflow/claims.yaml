# What the audit expects. A language model paraphrased and classified the statements
# (model-labelled); the paper's authors have not reviewed them. The code that observes, in
# horizon_alloc/paper/audit, is never shown this file's values. Formulas are LaTeX between dollars.
#
#   id, group   the function that returns the observed number, and its module in claims/ or checks/
#   ours        left out for a claim of the paper; else observation, check or result
#   topic       where the report puts a claim of the paper; by default, under its figure
#   measure     what the observed number is
#   relation    how it should compare with `expected`: = (the default), <=, >=, < or >
#   tolerance   the slack for =, <= and >=; the margin by which < and > must hold
#   verdict     the recorded verdict; the run fails if it finds another
#   severity    for the verdict differs: typo, repairable or changes_result
#   tied_to     sections of audited_settings; if the config differs there, the claim is not checked
#   reading     how we read the text, where it is open or we depart from it
#   reason      why a claim cannot be checked

# The text that was audited: a LaTeX source of the paper, whose arXiv version is unknown.
text_sha256: 48e3919e9a13bd9445eaf380bcce921bc5fab82fbaaa6d0ec7c9e14c3caf1179

# The report's sections, in the paper's order. One that is named after a study shows its figure.
topics:
  fig1_competitive_ratio: "Figure 1: the price of not knowing the horizon"
  model: "Section 2: the model, and why a new algorithm is needed"
  dual: "Lemma 1: the dual"
  algorithm1: "Algorithm 1: dual mirror descent with variable targets"
  theorem1: "Theorem 1 and Proposition 1: what Algorithm 1 guarantees"
  theorem2: "Theorem 2: what no algorithm can beat"
  extensions: "Theorem 2's extensions: linear rewards, and a known distribution"
  proposition2: "Proposition 2: the best targets for a window"
  fig2_window_targets: "Figure 2: optimal targets for a window"
  fig3_simple_sequence: "Figure 3: the simple sequence"
  fig4_optimal_vs_simple: "Figure 4: optimal against simple targets"
  proposition3: "Proposition 3: the best targets with a prediction"
  proposition4: "Proposition 4: a closed-form trade-off"
  fig5_prediction_targets: "Figure 5: optimal targets with a prediction"
  fig6_frontier: "Figure 6: consistency against competitiveness"
  fig7_multisecretary: "Figure 7: the multi-secretary experiment"
  theorem3: "Theorem 3: Algorithm 2"
  fig8_runtime: "Figure 8: running times"

# The studies whose tables each group of observers reads.
reads:
  figures:
    - fig1_competitive_ratio
    - fig2_window_targets
    - fig4_optimal_vs_simple
    - fig5_prediction_targets
    - fig6_frontier
    - fig7_multisecretary
    - fig8_runtime
    - fig8_work
    - extra_sequence_choice
  series:
    - fig1_competitive_ratio
    - fig2_window_targets
    - fig3_simple_sequence
    - fig4_optimal_vs_simple
    - fig5_prediction_targets
    - fig6_frontier
    - fig8_work
    - extra_wide_windows
  simulations: [fig7_multisecretary, extra_sequence_choice, extra_forecast]
  solvers: [fig2_window_targets, fig5_prediction_targets, fig7_multisecretary]
  replays: [replay_synthetic]
  ours: [extra_wide_windows, extra_forecast]
  curves: [extra_best_ratio, extra_curve_plan]
  frontier: [extra_best_frontier]
  drawings:  # this group also reads what their notebooks have drawn
    - fig1_competitive_ratio
    - fig2_window_targets
    - fig3_simple_sequence
    - fig4_optimal_vs_simple
    - fig5_prediction_targets
    - fig6_frontier
    - fig7_multisecretary
    - fig8_runtime
    - fig8_work
    - extra_wide_windows
    - extra_forecast
    - extra_sequence_choice
    - extra_best_ratio
    - extra_curve_plan
    - extra_best_frontier
    - replay_synthetic

# The settings at which the verdicts that are tied to a study were recorded.
audited_settings:
  fig1_competitive_ratio: {tau1: 1000, max_spread: 20}
  fig2_window_targets: {budget: 50, windows: [[10, 90], [25, 75], [40, 60]]}
  fig4_optimal_vs_simple: {tau1: 1000, max_spread: 20}
  fig5_prediction_targets: {budget: 50, window: [10, 100], prediction: 55, gammas: [0.2, 0.4, 0.54]}
  fig7_multisecretary:
    budget: 500
    window: [400, 1600]
    step_size: 0.03
    initial_price: 0.5
    runs: 100
    predictions: [400, 1000, 1600]
    gammas: [0, 0.3, 0.6]
    rewards: {distribution: uniform}
    rule: euclidean
    resources: 1
  fig8_runtime: {spread: 3, budget_per_step: 1.5, tolerance: 1.0e-6}
  fig8_work: {spread: 3, budget_per_step: 1.5, tolerance: 1.0e-6, sizes: [5, 10, 20, 30, 40, 50]}
  extra_wide_windows: {tau1: 1000, max_spread: 1.0e+12, points: 49}
  extra_best_frontier: {window: [10, 100], predictions: [20, 55, 90]}
  extra_sequence_choice:
    sequences: [greedy, chain]
    budget: 500
    window: [400, 1600]
    prediction: 400
    gamma: 0.6
    step_size: 0.03
    initial_price: 0.5
    runs: 100
    rewards: {distribution: uniform}
    rule: euclidean
    resources: 1
  extra_curve_plan:
    budget: 500
    window: [400, 1600]
    step_size: 0.03
    initial_price: 0.5
    runs: 100
    rewards: {distribution: uniform}
    rule: euclidean
    resources: 1

claims:
  # Sections 1 and 2

  - id: fig1_beats_proxy_horizon
    group: figures
    source: Figure 1, caption
    statement: >-
      Even for small $\tau_2/\tau_1$, the algorithm beats any known-horizon algorithm that is given
      a proxy horizon.
    measure: its least lead over the proxy-horizon bound, for $\tau_2/\tau_1 > 1$.
    relation: ">"
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig1_competitive_ratio
    tied_to: [fig1_competitive_ratio]
    reading: >-
      The caption calls the lead significant. It is small at first: 0.006 at $\tau_2/\tau_1 = 1.25$,
      and 0.04 at 2.

  - id: kappa_footnote
    group: duality
    topic: model
    source: Section 2, footnote
    statement: $\mathbb{E}[\mathrm{OPT}] \ge \lfloor B/\bar b \rfloor \psi$ at every horizon.
    measure: >-
      the least of $\mathbb{E}[\mathrm{OPT}]$ over that bound, in the paper's experiment with $\psi
      = 1/2$.
    relation: ">="
    expected: 1
    tolerance: 0.01
    verdict: differs
    severity: repairable
    reading: >-
      The step needs $T \ge \lfloor B/\bar b \rfloor$, and the experiment has $T = 400$ with $B =
      500$. With $\min(T, \lfloor B/\bar b \rfloor)$ in its place, a positive $\kappa$ still
      follows.

  - id: proxy_horizon_bound
    group: bounds
    topic: model
    source: Section 2.1
    statement: Pacing evenly to any proxy horizon has a ratio of at most $1/\sqrt{\tau_2/\tau_1}$.
    measure: the least slack, over every proxy horizon of 12 random windows.
    relation: ">="
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced

  - id: dual_descent_known_horizon
    group: bounds
    topic: model
    source: Section 2.1
    statement: >-
      Dual descent, suitably started, is optimal at its proxy horizon $T^*$, with the ratios
      $(\tau_1/T^*)^r$ at $\tau_1$ and $(T^*/\tau_2)^{1-r}$ at $\tau_2$.
    measure: the largest distance of Algorithm 1's ratios from these three.
    expected: 0
    tolerance: 0.005
    verdict: reproduced
    reading: >-
      The tolerance is two of the 400 steps: rounding can block the last action.

  - id: doubling_trick
    group: bounds
    topic: model
    source: Section 2.1
    statement: >-
      Under the doubling trick, the first interval uses up the budget, and leaves the later ones
      next to nothing.
    measure: the share of all its reward that it earns in four later intervals, on uniform rewards.
    relation: "<"
    expected: 0.05
    verdict: reproduced

  # Section 3

  - id: weak_duality
    group: duality
    topic: dual
    source: Proposition 5
    statement: The dual bounds the hindsight optimum at every price.
    measure: the least of the dual less the integer optimum, on 10 random markets.
    relation: ">="
    expected: 0
    tolerance: 1.0e-7
    verdict: reproduced

  - id: lemma1_separability
    group: duality
    topic: dual
    source: Lemma 1(a)
    statement: The expected dual is $T$ times the single-period dual.
    measure: the largest gap, with the dual from an LP solver and the expectation by enumeration.
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced

  - id: lemma1_inequalities
    group: duality
    topic: dual
    source: Lemma 1
    statement: The single-period dual is convex, sub-homogeneous and monotone.
    measure: the least slack at 100 random points.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: never_overspends
    group: online
    topic: algorithm1
    source: Section 3.2
    statement: Algorithm 1 never spends more than the budget.
    measure: >-
      the most that any run spent over a budget, added up in exact fractions. There are 60 problems
      whose requests would overrun it, with both rules and up to three resources.
    relation: "<="
    expected: 0
    verdict: reproduced

  - id: euclidean_update_as_printed
    group: duality
    topic: algorithm1
    source: Section 3.2
    statement: For $h = \|\mu\|_2^2$, the update is $\max(\mu - \eta g, 0)$.
    measure: the largest distance from the Bregman step, found by a generic solver.
    expected: 0
    tolerance: 1.0e-6
    verdict: differs
    severity: typo
    reading: >-
      A factor 1/2 is missing: that update belongs to $h = \|\mu\|_2^2/2$. We keep the update, and
      halve $h$.

  - id: entropy_update
    group: duality
    topic: algorithm1
    source: Section 3.2
    statement: For the negative entropy, the update is $\mu \exp(-\eta g)$.
    measure: the largest distance from the Bregman step, found by a generic solver.
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced

  - id: subgradient_is_unbiased
    group: duality
    topic: algorithm1
    source: Section 3.3
    statement: The mean of $g = \lambda - b(x)$ is a subgradient of the single-period dual.
    measure: the least slack in the subgradient inequality, at 100 random pairs of prices.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: theorem1
    group: online
    topic: theorem1
    source: Theorem 1
    statement: >-
      For any target sequence, $\mathbb{E}[c(\lambda, T)\, \mathrm{OPT} - R] \le C_1 + C_2 \eta T +
      C_3/\eta$.
    measure: >-
      the largest left side as a share of the right, over seven markets, three sequences and both
      rules. A case counts only if its bound promises some reward.
    relation: "<="
    expected: 1
    verdict: reproduced
    reading: >-
      The sequences are the optimal one, a rising one, and one that is not in proportion across
      resources. The requests are accept/reject on one resource or on three coupled and unequal
      ones, a choice of options, and $x^r$. OPT is taken as its LP relaxation, which makes the test
      harder. Where requests are random, the expectation is a mean of two to four long runs.

  - id: proposition1
    group: online
    topic: theorem1
    source: Proposition 1
    statement: With its step size, the ratio is at least $c(\lambda, T) - \epsilon$.
    measure: >-
      the largest shortfall from $c(\lambda, T)$ as a share of $\epsilon$, in Theorem 1's
      simulations, wherever $\epsilon < c(\lambda, T)$.
    relation: "<="
    expected: 1
    verdict: reproduced

  - id: remark2
    group: online
    topic: theorem1
    source: Remark 2
    statement: >-
      With the step $1/\sqrt{\tau_2}$, the ratio is at least $c(\lambda, T)$ less the remark's
      $\epsilon$.
    measure: >-
      the largest shortfall as a share of that $\epsilon$, wherever $\epsilon < c(\lambda, T)$.
    relation: "<="
    expected: 1
    verdict: reproduced

  - id: shortfall_shrinks
    group: online
    topic: theorem1
    source: Remark 1
    statement: The shortfall from $c(\lambda, T)$ vanishes like $1/\sqrt{\tau_1}$.
    measure: the slower of the two rules' measured exponents, on the tight instance.
    expected: -0.5
    tolerance: 0.1
    verdict: reproduced
    reading: The remark names a constant $C'_2$, which is not defined. We read it as $C'_3$.

  - id: remark1_lower_bound
    group: bounds
    topic: theorem1
    source: Remark 1
    statement: An error of order $1/\sqrt{\tau_1}$ is unavoidable, even if the horizon is known.
    measure: the exponent of $T$ in the error of the best online policy, on one hard instance.
    expected: -0.5
    tolerance: 0.05
    verdict: reproduced
    reading: >-
      The rewards are 3, 2 and 1, with the chances $1/2 - \epsilon$, $2\epsilon$ and
      $1/2 - \epsilon$, where $\epsilon = T^{-1/2}$ and $B = T/2$. The policy is the exact dynamic
      programme's, so no algorithm does better at these three horizons.

  # Section 4.1 and its appendices

  - id: randomising_is_worse
    group: bounds
    topic: theorem2
    source: Section 4.1
    statement: >-
      On the $x^r$ request, randomising only makes an algorithm worse: its mean action earns more.
    measure: >-
      the least gain in the ratio from taking the mean action, at any horizon, for 12 random
      lotteries over sequences of actions.
    relation: ">"
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    reading: >-
      The gain is strict from the first step whose action is random, and is 0 before it. We take
      the sentence to be about this subsection's request, whose actions form an interval.

  - id: theorem2_first_form
    group: bounds
    topic: theorem2
    source: Theorem 2 and Figure 1
    statement: >-
      No algorithm's ratio exceeds $\left(1 + (1-r)^{1/r} \ln(\tau_2/\tau_1) +
      \ln\frac{\tau_1}{\tau_1 + 1}\right)^{-r}$.
    measure: >-
      the least slack over SLSQP's optimum, Lemma 3's value, the optimal plan and runs of Algorithm
      1.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    reading: Where the proof names the Intermediate Value Theorem, we read the Mean Value Theorem.

  - id: theorem2_second_form
    group: bounds
    topic: theorem2
    source: Theorem 2 and Remark 3
    statement: >-
      With $k = \tau_2/\tau_1 > e^e$ and $r = 1 - 1/\ln\ln k$, that bound is at most $e \ln\ln k /
      \ln k$, which tends to 0.
    measure: the least slack, for $k$ from 16 to $10^{100}$.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: ratio_one_is_impossible
    group: bounds
    topic: theorem2
    source: Section 4.1
    statement: No algorithm has the ratio 1 once $\tau_2 > \tau_1$.
    measure: the best ratio that SLSQP finds on the $x^r$ request, on windows of two horizons.
    relation: "<"
    expected: 1
    tolerance: 1.0e-9
    verdict: reproduced
    reading: Theorem 2's bound exceeds 1 on such narrow windows, so this rests on Lemma 3.

  - id: lemma2
    group: bounds
    topic: theorem2
    source: Lemma 2
    statement: $\mathrm{OPT}(T, r) = B^r T^{1-r}$, attained by spending evenly.
    measure: the largest distance of SLSQP's value or actions from these, on 12 random instances.
    expected: 0
    tolerance: 0.0001
    verdict: reproduced

  - id: lemma3
    group: bounds
    topic: theorem2
    source: Lemma 3
    statement: Its formula is the best ratio of any online algorithm on the $x^r$ request.
    measure: the largest gap to the convex program, solved by SLSQP.
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced
    reading: >-
      The proof names the Intermediate Value Theorem three times. Each time, we read the Mean Value
      Theorem.

  - id: lemma3_proof_exponent
    group: bounds
    topic: theorem2
    source: Proof of Lemma 3
    statement: $(T + 1)^{1-r} - T^{1-r} \le (1 - r)/T^{1-r}$.
    measure: the left side over the right, at $r = 1/4$ and $T = 100$.
    relation: "<="
    expected: 1
    tolerance: 1.0e-9
    verdict: differs
    severity: typo
    reading: >-
      The denominator should be $T^r$, as it is earlier in the proof. The lemma is unaffected.

  - id: theorem2_proof_concavity
    group: bounds
    topic: theorem2
    source: Proof of Theorem 2
    statement: $g(r) = (1 - r)(\ln k)^r$ is concave for $k > e^e$.
    measure: its largest second derivative at $k = 10^{12}$.
    relation: "<="
    expected: 0
    tolerance: 1.0e-6
    verdict: differs
    severity: repairable
    reading: >-
      $g$ is convex near $r = 0$ once $\ln\ln k > 2$. It is log-concave, so its maximum is where the
      proof says, and the theorem is unaffected.

  - id: linear_instance_moments
    group: bounds
    topic: extensions
    source: Appendix, linear rewards
    statement: Under a threshold, the expected reward is the expected cost to the power $r$.
    measure: the largest gap, with the cost by quadrature.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: linear_instance_as_printed
    group: bounds
    topic: extensions
    source: Appendix, linear rewards
    statement: With $B = \tau_1$, Theorem 2's bound extends to this instance.
    measure: >-
      the worst ratio of accepting everything, less the bound, on $[10000, 20000]$ with $r = 1/2$.
    relation: "<="
    expected: 0
    tolerance: 0.005
    verdict: differs
    severity: repairable
    reading: >-
      A request costs at most $r$ on average, so with $B = \tau_1$ the budget does not bind before
      $T = \tau_1/r$. We read the budget as $B = r \tau_1$. The order of the bound survives even as
      printed: it holds for the window $[\tau_1/r, \tau_2]$, which only turns $\ln k$ into
      $\ln(rk)$.

  - id: proposition6
    group: bounds
    topic: extensions
    source: Proposition 6
    statement: >-
      Some distribution of the horizon is as hard as the worst case, even when it is known.
    measure: >-
      the largest gap between SLSQP's optimum under our explicit distribution and in the worst case.
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced

  - id: corollary1
    group: bounds
    topic: extensions
    source: Corollary 1
    statement: Under that distribution, both forms of Theorem 2's bound hold in expectation.
    measure: the least of the bound less the best expected ratio, on three windows and four $r$.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced

  - id: proposition6_slater_point
    group: bounds
    topic: extensions
    source: Proof of Proposition 6
    statement: Taking $x_t = 1/2$ at every step is feasible, for any budget.
    measure: what it spends over $B$, with the experiment's $B = 500$ and $\tau_2 = 1600$.
    relation: "<="
    expected: 1
    verdict: differs
    severity: repairable
    reading: >-
      That needs $B \ge \tau_2/2$. Any small enough positive action serves as the Slater point, and
      the proposition is unaffected.

  # Section 4.2

  - id: proposition2
    group: planning
    topic: proposition2
    source: Proposition 2
    statement: The LP's optimum is the best worst-case guarantee.
    measure: >-
      its largest gap to the guarantee of its own sequence, and to a bound on every sequence that is
      proved in fractions, on 24 random instances with two to four resources.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: lp_value_054
    group: planning
    topic: proposition2
    source: Figures 5 and 6, captions
    statement: The optimum of Proposition 2's LP on $[10, 100]$ with $B = 50$ is 0.54.
    measure: the LP as printed, solved by HiGHS.
    expected: 0.54
    tolerance: 0.005
    verdict: reproduced
    figure: fig5_prediction_targets

  - id: simple_sequence_guarantee
    group: planning
    topic: fig3_simple_sequence
    source: Section 4.2 and Figure 3
    statement: >-
      The simple sequence fits every budget and guarantees $1/(1 + \ln(\tau_2/\tau_1))$, so the LP
      does too.
    measure: the least slack, on 24 random instances with two to four resources.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced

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
    reading: Checked on the sequences that we draw, for our three windows.

  - id: fig4_much_better
    group: figures
    source: Section 4.2
    statement: The LP does much better than the simple sequence, even for small $\tau_2/\tau_1$.
    measure: the least quotient of the two ratios, from $\tau_2/\tau_1 = 1.5$ up.
    relation: ">="
    expected: 1.1
    verdict: reproduced
    figure: fig4_optimal_vs_simple
    tied_to: [fig4_optimal_vs_simple]
    reading: We take “much better” as 10% or more.

  - id: dynamic_pricing_direction
    group: bounds
    topic: proposition2
    source: Section 4.2, last paragraph
    statement: >-
      In dynamic pricing with known demand and an uncertain horizon, the optimal consumption is
      non-decreasing.
    measure: >-
      the last step's optimal sales less the first's, by SLSQP, when selling $x$ earns $\sqrt{x}$,
      $B = 20$, and the horizon is uniform on $[5, 20]$.
    relation: ">="
    expected: 0
    verdict: differs
    severity: typo
    reading: >-
      It should say non-increasing, as the next sentence does: the paper's sequences are “also
      non-increasing”. The paper credits the result to Besbes and Sauré. We checked the sentence on
      one instance, and not against their article.

  # Section 5

  - id: proposition3
    group: planning
    topic: proposition3
    source: Proposition 3
    statement: The LP's optimum is the best consistency of a $\gamma$-competitive sequence.
    measure: >-
      its largest gap to its own sequence's levels and to a proved bound on every sequence, on 24
      random instances.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: proposition3_proof_equality
    group: planning
    topic: proposition3
    source: Proof of Proposition 3
    statement: For any feasible $(\lambda, y)$, $c(\lambda, T_P)$ equals the mean of $y$ at $T_P$.
    measure: the largest excess of $c(\lambda, T_P)$, at feasible points of 24 random instances.
    expected: 0
    tolerance: 1.0e-8
    verdict: differs
    severity: typo
    reading: The sign should be $\ge$, which is all that the proof uses.

  - id: proposition3_proof_horizon
    group: planning
    topic: proposition3
    source: Proof of Proposition 3
    statement: For any feasible $(\lambda, y)$ and every $T$, $c(\lambda, T) = c(\lambda, T_P)$.
    measure: the largest difference, for the LP's solutions of 24 random instances.
    expected: 0
    tolerance: 1.0e-6
    verdict: differs
    severity: typo
    reading: >-
      The term $c(\lambda, T_P)$ is left over from the display above. Without it, the step is right.

  - id: remark4
    group: planning
    topic: proposition3
    source: Remark 4
    statement: A distributional prediction gives the same LP with an expectation in its objective.
    measure: >-
      that LP's largest gap to its own sequence's expected guarantee and to a certified bound.
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced

  - id: gamma_zero_plan
    group: planning
    topic: proposition3
    source: Section 5 and Figure 6
    statement: >-
      With $\gamma = 0$ the plan is the known-horizon one, $B/T_P$ up to $T_P$ and then 0, whose
      consistency is 1.
    measure: the largest distance of the LP's or our targets from it, as a share of $B$.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: proposition4_running
    group: online
    topic: proposition4
    source: Proposition 4
    statement: Run on those optimal targets, Algorithm 1 attains both levels to within $\epsilon$.
    measure: >-
      the largest shortfall from a level as a share of $\epsilon$, for three values of $\alpha$ and
      both rules, wherever $\epsilon$ is below the level.
    relation: "<="
    expected: 1
    verdict: reproduced

  - id: simple_prediction_bracket
    group: planning
    topic: proposition4
    source: Section 5, after the simple sequence
    statement: Its first part ensures the competitiveness $\alpha\,(1 + \ln(\tau_2/\tau_1)^{-1})$.
    measure: the competitiveness less that value, on $[10, 100]$ with $\alpha = 1/2$.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: differs
    severity: typo
    reading: >-
      The exponent belongs outside the bracket, $\alpha\,(1 + \ln(\tau_2/\tau_1))^{-1}$, as in
      Proposition 4.

  - id: fig7_fragility
    group: figures
    source: Section 5, experiment
    statement: >-
      At three times the predicted traffic of 400, $\gamma = 0$ does drastically worse than $\gamma
      = 0.6$.
    measure: the ratio for $\gamma = 0.6$ less that for $\gamma = 0$, at $T = 1200$.
    relation: ">="
    expected: 0.15
    verdict: reproduced
    figure: fig7_multisecretary
    tied_to: [fig7_multisecretary]
    reading: We take “drastically” as 0.15 or more.

  - id: fig7_trust_pays_at_prediction
    group: figures
    source: Section 5, experiment
    statement: A smaller $\gamma$ does better when the horizon is close to the prediction.
    measure: >-
      the least gain from lowering $\gamma$ from 0.6 to 0, at $T = T_P$, over the three predictions.
    relation: ">"
    expected: 0
    tolerance: 0.005
    verdict: reproduced
    figure: fig7_multisecretary
    tied_to: [fig7_multisecretary]
    reading: The margin allows for the sampling error of 100 runs.

  - id: fig7_trust_costs_everywhere
    group: figures
    source: Section 5, experiment
    statement: A smaller $\gamma$ has a lower worst case over the horizon.
    measure: >-
      the least of the worst ratio for $\gamma = 0.6$ less that for $\gamma = 0$, over the three
      predictions.
    relation: ">"
    expected: 0
    tolerance: 0.005
    verdict: reproduced
    figure: fig7_multisecretary
    tied_to: [fig7_multisecretary]

  - id: experiment_reference_function
    group: duality
    source: Section 5, experiment
    statement: >-
      The reference function is $h = \|\cdot\|_2$, and Algorithm 1 needs a strongly convex one.
    measure: the strong convexity of that $h$ on one price.
    relation: ">"
    expected: 0
    tolerance: 1.0e-6
    verdict: differs
    severity: typo
    figure: fig7_multisecretary
    reading: >-
      A square is missing. The norm itself is linear on one price, so its Bregman divergence is 0.
      We use $h = \|\mu\|_2^2/2$.

  # Section 6

  - id: theorem3_meets_levels
    group: planning
    topic: theorem3
    source: Theorem 3(1)
    statement: Algorithm 2's sequence is $\beta$-consistent and $\gamma$-competitive.
    measure: the least slack, at random levels on 24 random instances.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: theorem3_if_and_only_if
    group: planning
    topic: theorem3
    source: Theorem 3(2)
    statement: Algorithm 2 fits the budget exactly when some sequence does.
    measure: the number of disagreements with the LP, $10^{-6}$ to each side of its optimum.
    expected: 0
    verdict: reproduced

  - id: theorem3_proof_sums
    group: planning
    topic: theorem3
    source: Proof of Theorem 3
    statement: >-
      In the case $T \le T^*$, sums of at least $a_T B_j$ for each resource give
      $c(\lambda'', T) \ge a_T$.
    measure: $c$ less that level, for $B = (1, 1)$, $T = 2$ and the targets $(1/2, 0)$ and $(0, 1/2)$.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: differs
    severity: repairable
    reading: >-
      That needs targets in proportion to the budgets. Run the exchange argument for one resource at
      a time, on its own sums; Algorithm 2's targets are in proportion, so the theorem stands.

  - id: theorem3_proof_superscript
    group: planning
    topic: theorem3
    source: Proof of Theorem 3
    statement: >-
      For $T \le T^*$, the target after the round for $T$ has $\lambda^{(T)}_{t^*} \le \rho_{T^*}$.
    measure: >-
      the left side over the right, for $T = 10$, $T^* = 100$, $t^* = 1$ and $\gamma = 0.54$ on
      $[10, 100]$.
    relation: "<="
    expected: 1
    tolerance: 1.0e-9
    verdict: differs
    severity: typo
    reading: >-
      It should be $\lambda^{(T^*)}$, for which Lemma 4 gives the bound. Later rounds can raise the
      target further. The theorem is unaffected.

  - id: algorithm2_return_as_printed
    group: planning
    topic: theorem3
    source: Algorithm 2
    statement: It returns TRUE if the vector $\sum_t \lambda_t$ is at most $B_j$.
    measure: how many of 24 feasible instances that test refuses.
    expected: 0
    verdict: differs
    severity: typo
    reading: It should compare $\sum_t \lambda_{t,j}$ with $B_j$, for each $j$.

  - id: binary_search
    group: planning
    topic: theorem3
    source: Appendix, binary search
    statement: The search ends with a $\gamma$-competitive sequence within $\varepsilon$ of the best consistency.
    measure: the least slack in both levels and the budget, against the LP, on 24 random instances.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    reading: >-
      The last display compares $\lambda^*$ with itself. We read its right side as the optimum,
      $\lambda'$.

  - id: lemma4
    group: planning
    topic: theorem3
    source: Lemma 4
    statement: >-
      Algorithm 2's round for $T$ keeps the targets within $B/T$, and either brings their sum to its
      level, or finds it there and changes nothing.
    measure: the largest violation as a share of $B$, over every round on the same instances.
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: resources_decouple
    group: planning
    topic: theorem3
    source: Section 6
    statement: >-
      $c(\lambda, T)$ is at most its least value over single resources, with equality for
      proportional targets.
    measure: the least slack on random sequences.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: section6_inequalities
    group: planning
    topic: theorem3
    source: Section 6, before Algorithm 2
    statement: A $\beta$-consistent sequence has $\sum_t \min\{\lambda_t/\rho\} \ge \beta B$.
    measure: that sum over $\beta B$, for an optimal plan with $B = 500$.
    relation: ">="
    expected: 1
    tolerance: 1.0e-9
    verdict: differs
    severity: typo
    reading: >-
      The slash should be a comma, $\min\{\lambda_t, \rho\}$, as in the equation above it and in the
      proof.

  - id: algorithm2_is_quadratic
    group: planning
    topic: theorem3
    source: Section 6
    statement: With running sums, a pass of Algorithm 2 takes $O(m \tau_2^2)$ operations.
    measure: >-
      the largest factor by which the additions per $m \tau_2^2$ grow, as $\tau_2$ grows sixfold and
      $m$ threefold. The numbers count their own additions.
    relation: "<="
    expected: 1
    verdict: reproduced

  - id: fig8_algorithm2_is_faster
    group: figures
    source: Figure 8
    statement: Algorithm 2 is faster than the LP.
    measure: >-
      the number of sizes from $\tau_1 = 40$ up at which its slowest repeat does not beat the LP's
      fastest.
    expected: 0
    verdict: reproduced
    figure: fig8_runtime
    tied_to: [fig8_runtime]
    reading: >-
      With HiGHS in place of Gurobi. Smaller sizes take milliseconds, where one pause of the machine
      could decide the verdict. The times themselves are in the table.

  - id: fig8_gurobi
    source: Figure 8, caption
    statement: For $\tau_1 \ge 300$, Gurobi 9.1.2 does not finish in 10 minutes.
    verdict: not_checkable
    figure: fig8_runtime
    reason: >-
      Gurobi needs a licence for LPs of this size. The table shows what HiGHS does within its own
      time limit.

  - id: fig8_any_solver
    topic: fig8_runtime
    source: Section 6
    statement: $O(m \tau_2^2)$ is faster than any known general-purpose LP solver on these LPs.
    verdict: not_checkable
    figure: fig8_work
    reason: This is about every solver's complexity, and we can run only one.

  # Ours: observations about the paper, which it does not assert

  - id: optimum_is_unique
    group: planning
    ours: observation
    source: Figures 2 and 5
    statement: The optimal value is unique, and the optimal sequence is not.
    measure: >-
      the largest difference at one step between two optimal sequences, for $[10, 90]$ and $B = 50$.
    relation: ">"
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced
    figure: fig2_window_targets
    reading: >-
      No result of the paper says otherwise. It draws its LP solver's sequence, and by default we
      draw the chain planner's.

  - id: lp_solution_can_rise
    group: planning
    ours: observation
    source: Figure 2
    statement: An optimal sequence can rise, as HiGHS's own does.
    measure: the number of steps at which it rises, on our three windows for Figure 2.
    relation: ">"
    expected: 0
    verdict: reproduced
    figure: fig2_window_targets
    reading: >-
      With `sequence: lp` we sort the solver's sequence before drawing or simulating it.

  - id: fig7_depends_on_the_sequence
    group: figures
    ours: observation
    source: Figure 7
    statement: Figure 7 depends on which optimal sequence is used.
    measure: >-
      the gap between the chain planner's ratio and Algorithm 2's, at $T = T_P = 400$ and $\gamma =
      0.6$.
    expected: 0.12
    tolerance: 0.01
    verdict: reproduced
    figure: extra_sequence_choice
    tied_to: [extra_sequence_choice]

  - id: fig7_trade_off_is_monotone
    group: figures
    ours: observation
    source: Figure 7
    statement: In our Figure 7, the trade-off runs the same way from each $\gamma$ to the next.
    measure: >-
      the least loss at $T = T_P$, or gain in the worst ratio, from raising $\gamma$ by one level.
    relation: ">="
    expected: 0
    tolerance: 0.005
    verdict: reproduced
    figure: fig7_multisecretary
    tied_to: [fig7_multisecretary]
    reading: >-
      Ties count. For $T_P = 1000$, even pacing is already 0.4-competitive, so $\gamma = 0$ and
      $\gamma = 0.3$ give the same plan.

  - id: guarantee_is_tight
    group: online
    ours: observation
    source: Section 3.3
    statement: For the optimal sequence, some requests hold Algorithm 1 down to $c(\lambda, T)$.
    measure: >-
      the largest distance of the ratio from $c(\lambda, T)$ at $\tau_1 = 100000$, on requests made
      to be hardest at $\tau_1$ (both rules) and at $\tau_2$ (the Euclidean rule).
    expected: 0
    tolerance: 0.02
    verdict: reproduced
    reading: >-
      The paper proves only the lower bound. It is not tight for every sequence: a price moves
      slowly, so it averages out targets that alternate quickly.

  - id: fig7_above_gamma
    group: figures
    ours: observation
    source: Figure 7
    statement: Each plan keeps its competitiveness $\gamma$ in the simulation.
    measure: the least of the ratio less $\gamma$, over every curve and horizon.
    relation: ">="
    expected: 0
    verdict: reproduced
    figure: fig7_multisecretary
    tied_to: [fig7_multisecretary]

  - id: experiment_step_size
    group: duality
    ours: observation
    source: Section 5, experiment
    statement: Proposition 1's step size comes out at the experiment's $\eta = 0.03$.
    measure: >-
      that step for $h = \|\mu\|_2^2/2$, $\mu_1 = 0.5$, and the plan for $T_P = 400$ and $\gamma =
      0$.
    expected: 0.03
    tolerance: 1.0e-6
    verdict: reproduced
    figure: fig7_multisecretary
    reading: >-
      The paper does not say where 0.03 comes from. This match supports reading its $h$ as
      $\|\mu\|_2^2/2$.

  - id: experiment_epsilon
    group: duality
    ours: observation
    source: Proposition 1, in the experiment
    statement: >-
      At the experiment's size $\epsilon$ exceeds 1, so Proposition 1 says nothing about Figure 7.
    measure: $\epsilon$, with the largest valid $\kappa$.
    relation: ">"
    expected: 1
    verdict: reproduced
    figure: fig7_multisecretary
    reading: >-
      The paper does not say that it does. It offers the bound as an asymptotic one (Remark 1).

  - id: bisection_start
    group: planning
    ours: observation
    source: Appendix, binary search
    statement: >-
      If $\gamma$ is not attainable, the appendix's search from $\beta = 0$ can accept a sequence
      that misses it.
    measure: >-
      the competitiveness of what it accepts for $\gamma = 0.545$ and $T_P = 10$ on $[10, 100]$.
    relation: "<"
    expected: 0.545
    tolerance: 1.0e-6
    verdict: reproduced
    reading: >-
      The appendix takes an attainable $\gamma$, and its search is then right. A program has to
      check that first. Ours does, and starts at $\beta = \gamma$.

  - id: fig2_decreasing
    group: planning
    ours: observation
    source: Section 4.2
    statement: There is an optimal sequence that never rises.
    measure: >-
      the largest loss from sorting the LP's own solution into falling order, on three windows.
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig2_window_targets
    reading: >-
      The paper says that the optimal sequences it draws are decreasing. Sorting lowers no guarantee,
      so this says nothing about those.

  - id: fig6_dominance
    group: figures
    ours: observation
    source: Section 5
    statement: At the competitiveness that it attains, the simple sequence is much nearer to the LP's curve, and never above it.
    measure: the least of the optimal consistency at that competitiveness, less the simple one.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig6_frontier
    reading: >-
      The paper says that the simple curve lies below the LP's, which follows from Proposition 3. The
      gap is widest when the simple sequence is drawn at the $\gamma$ that Proposition 4 promises.

  - id: guarantee_is_concave
    group: planning
    ours: check
    source: Section 3.3
    statement: Our $c(\lambda, T)$ is concave in $\lambda$, as the printed one plainly is.
    measure: the least midpoint slack on 24 random pairs of sequences.
    relation: ">="
    expected: 0
    tolerance: 1.0e-12
    verdict: reproduced

  - id: fig8_algorithm2_under_ten_seconds
    group: figures
    ours: observation
    source: Figure 8, caption
    statement: At $\tau_1 = 300$, Algorithm 2 in plain Python takes under 10 seconds.
    measure: 1 if the slowest repeat, with its bisection, took 10 seconds or more; else 0.
    expected: 0
    verdict: reproduced
    figure: fig8_runtime
    tied_to: [fig8_runtime]
    reading: The caption says so of the authors' machine. This is about the machine of this run.

  - id: proposition4
    group: planning
    ours: check
    source: Proof of Proposition 4
    statement: >-
      At $\gamma = \alpha/(1 + \ln(\tau_2/\tau_1))$, the targets guarantee $1 - \alpha + \gamma$ at
      the prediction, and $\gamma$ everywhere.
    measure: the least slack in both levels and the budget, for the simple sequence and the LP's.
    relation: ">="
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: entropy_strong_convexity
    group: duality
    ours: observation
    source: Section 3.2
    statement: The negative entropy, which the paper calls a common choice of $h$, is not strongly convex on all prices.
    measure: the least $2 V_h(2x, x)/x^2$ for $x$ up to $10^9$.
    relation: "<"
    expected: 1.0e-6
    verdict: reproduced
    reading: >-
      Theorem 1 needs $\sigma > 0$. Entropy has $\sigma = 1/M$ while prices sum to at most $M$, and
      our simulations use requests that keep them so.

  - id: euclidean_update_halved
    group: duality
    ours: observation
    source: Section 3.2
    statement: With $h$ read as $\|\mu\|_2^2/2$, the update is $\max(\mu - \eta g, 0)$.
    measure: the largest distance from the Bregman step, found by a generic solver.
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced

  - id: linear_instance_smaller_budget
    group: bounds
    ours: observation
    source: Appendix, linear rewards
    statement: With the budget read as $B = r \tau_1$, the bound extends to this instance.
    measure: >-
      the worst ratio of thresholds that follow Lemma 3's policy, less the bound, on $[10000,
      20000]$ with $r = 1/2$.
    relation: "<="
    expected: 0
    tolerance: 0.005
    verdict: reproduced

  - id: linear_instance_keeps_the_order
    group: bounds
    ours: observation
    source: Appendix, linear rewards
    statement: With $B = \tau_1$ as printed, the bound holds for the window $[\tau_1/r, \tau_2]$.
    measure: >-
      the most by which SLSQP's best ratio of expected rewards exceeds that bound, on three windows.
    relation: "<="
    expected: 0
    verdict: reproduced

  # Ours: checks that the library and the figures are what we say they are

  - id: algorithm1_as_printed
    group: library
    ours: check
    source: Algorithm 1
    statement: >-
      The live allocator and the simulator make the printed algorithm's decisions, for every type of
      request.
    measure: >-
      the largest difference in a decision, a reward or a price, on 60 problems whose budget runs
      out.
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced

  - id: hindsight_as_printed
    group: library
    ours: check
    source: Section 2
    statement: The hindsight optimum is the printed one, or its LP relaxation.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: constants_as_printed
    group: library
    ours: check
    source: Theorem 1
    statement: The constants, step sizes and values of $\epsilon$ are the printed ones.
    measure: the largest relative difference, on 60 random problems.
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced

  - id: formulas_as_printed
    group: library
    ours: check
    source: Sections 2 to 6
    statement: >-
      $c(\lambda, T)$, the simple sequences, the bounds and Algorithm 2 are the printed ones.
    measure: the largest difference, on 30 random problems.
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced

  - id: methods_agree
    group: ours
    ours: check
    source: The planners
    statement: With Algorithm 2 or the LP as its method, `plan` returns an optimal plan.
    measure: the largest gap to the LP or to the checker's bound, on six random instances.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: theorem1_is_tested_everywhere
    group: online
    ours: check
    source: Theorem 1
    statement: >-
      Theorem 1's bound promises something for every kind of request and rule, on the rising and the
      uneven sequence.
    measure: the fewest cases with such a bound.
    relation: ">="
    expected: 1
    verdict: reproduced

  - id: default_is_nearer_to_solvers
    group: solvers
    ours: check
    source: Figures 2, 5 and 7
    statement: >-
      The paper draws what an LP solver returns. Our default, the chain planner's sequence, is nearer
      to that than Algorithm 2's is.
    measure: >-
      in how many of six comparisons it is not at least a tenth nearer: the three figures, each
      against HiGHS's interior point and dual simplex methods.
    expected: 0
    verdict: reproduced
    figure: extra_sequence_choice
    tied_to: [fig2_window_targets, fig5_prediction_targets, fig7_multisecretary]
    reading: >-
      A distance is the mean over a figure's series, and a single series can go the other way. In
      Figure 5 at $\gamma = 0.4$, neither sequence is near the solver's.

  - id: fig7_is_near_the_solvers
    group: solvers
    ours: check
    source: Figure 7
    statement: >-
      At its prediction and at its worst, each curve is within 0.02 of the one that a solver's
      sequence gives.
    measure: the largest such gap, for both of HiGHS's methods, rounded up to hundredths.
    relation: "<="
    expected: 0.02
    verdict: reproduced
    figure: fig7_multisecretary
    tied_to: [fig7_multisecretary]
    reading: >-
      Figure 7's LP has 1.2 million variables. We solve it on the window $[20, 80]$, and hold each
      target for 20 steps.

  - id: fig1_series
    group: series
    ours: check
    source: Figure 1
    statement: >-
      The three curves are Theorem 2 at its best $r$, the optimum of Proposition 2, and the
      proxy-horizon bound.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-5
    verdict: reproduced
    figure: fig1_competitive_ratio

  - id: fig2_series
    group: series
    ours: check
    source: Figure 2
    statement: The sequences drawn are optimal, fit the budget, and are the chosen planner's.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced
    figure: fig2_window_targets

  - id: fig3_series
    group: series
    ours: check
    source: Figure 3
    statement: The bars are the simple sequence.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig3_simple_sequence

  - id: fig4_series
    group: series
    ours: check
    source: Figure 4
    statement: The two curves are the optimum of Proposition 2, and the simple sequence's ratio.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-5
    verdict: reproduced
    figure: fig4_optimal_vs_simple

  - id: fig5_series
    group: series
    ours: check
    source: Figure 5
    statement: >-
      The sequences drawn are $\gamma$-competitive, as consistent as possible, and the chosen
      planner's.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced
    figure: fig5_prediction_targets

  - id: fig5_trade_off
    group: figures
    ours: check
    source: Figure 5, caption
    statement: >-
      From left to right our sequences lose consistency and gain competitiveness, as the paper's
      caption says of its own.
    measure: the least such change between neighbouring panels.
    relation: ">"
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig5_prediction_targets
    tied_to: [fig5_prediction_targets]

  - id: fig6_series
    group: series
    ours: check
    source: Figure 6
    statement: >-
      The curves are the optimum of Proposition 3 and the simple sequence's consistency, each up to
      its largest $\gamma$.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced
    figure: fig6_frontier

  - id: fig7_series
    group: simulations
    ours: check
    source: Figure 7
    statement: >-
      The sequences are optimal and the chosen planner's, and every curve and band is that of
      Algorithm 1 as printed, on the same streams.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-7
    verdict: reproduced
    figure: fig7_multisecretary

  - id: fig8_work_series
    group: series
    ours: check
    source: Figure 8
    statement: The counts of operations are right, and the three methods solve the same problem.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced
    figure: fig8_work
    tied_to: [fig8_work]
    reading: >-
      Only HiGHS can count its own iterations, so the LP's count is checked to be a plausible
      multiple of its nonzeros.

  - id: fig8_lp_does_more_work
    group: figures
    ours: check
    source: Figure 8
    statement: By our way of counting, the LP takes more operations than Algorithm 2.
    measure: the least quotient of their operation counts.
    relation: ">"
    expected: 1
    verdict: reproduced
    figure: fig8_work
    tied_to: [fig8_work]

  - id: wide_windows_series
    group: series
    ours: check
    source: Very wide windows
    statement: The four curves and the dots are what their labels say.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-5
    verdict: reproduced
    figure: extra_wide_windows

  - id: forecast_series
    group: simulations
    ours: check
    source: Forecasts
    statement: >-
      The forecast is the mixture that the config describes, and each plan is optimal for its
      question.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced
    figure: extra_forecast

  - id: sequence_choice_series
    group: simulations
    ours: check
    source: The choice of sequence
    statement: Both sequences are optimal, and their curves are those of Algorithm 1 as printed.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-7
    verdict: reproduced
    figure: extra_sequence_choice

  - id: best_ratio_series
    group: curves
    ours: check
    source: The best ratio of any algorithm
    statement: >-
      The upper bound is the certified ratio of the curve that the table lists beside it. The lower
      bound equals it up to $k = 9000$, and then solves the proof's inequality.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced
    figure: extra_best_ratio
    reading: The curves are checked up to $k = 10^7$, on windows that end near $10^{12}$.

  - id: curve_plan_series
    group: curves
    ours: check
    source: The plan for a curve, simulated
    statement: >-
      The simulated ratios are those of Algorithm 1 as printed, and the predicted ones follow from
      the sorted rewards.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-7
    verdict: reproduced
    figure: extra_curve_plan

  - id: best_frontier_series
    group: frontier
    ours: check
    source: The frontier of any algorithm
    statement: >-
      The lower bound solves the proof's inequalities, and the upper bound is where the heaviest
      of a grid of chains weighs 1.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-5
    verdict: reproduced
    figure: extra_best_frontier
    reading: The upper bound is checked at up to eight levels for each prediction.

  - id: replay_series
    group: replays
    ours: check
    source: The replayed log
    statement: >-
      Each dot is its policy's reward over the hindsight bound, and each curve is what the policy
      had spent.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: replay_synthetic
    reading: >-
      The bound, first come first served and the two PID pacers are written out again. Our own price
      rule and the learned policy have no printed form, so they are run through the live allocator.

  - id: original_images
    ours: check
    source: Figures 1 to 8
    statement: Our figures show the same curves as the published images.
    verdict: not_checkable
    reason: We worked from the paper's text and captions, without its images, code or data.

  - id: fig7_variations
    group: simulations
    ours: check
    source: Figure 7
    statement: >-
      With other rewards, the entropy rule, several resources or the LP's sequence, the simulation
      is still Algorithm 1 as printed.
    measure: the largest distance from the second route, in either direction.
    expected: 0
    tolerance: 1.0e-7
    verdict: reproduced

  - id: series_at_other_settings
    group: variations
    ours: check
    source: Figures 1 to 8
    statement: The checks of the plotted series also hold at other settings, and at another seed.
    measure: the largest distance from the second route, in ten small studies.
    expected: 0
    tolerance: 1.0e-5
    verdict: reproduced

  - id: fig8_answers
    group: figures
    ours: check
    source: Figure 8
    statement: Beside each time stands the answer of the solver that the row names.
    measure: the number of rows that are missing, or have another ratio or count of operations.
    expected: 0
    verdict: reproduced
    figure: fig8_runtime

  - id: fig8_times_are_measured
    group: figures
    ours: check
    source: Figure 8
    statement: >-
      The experiment records the time that passes in each solver: the LP's fastest repeat, and the
      others' slowest.
    measure: >-
      the number of solvers with another time, on two small problems, under a clock that the audit
      controls.
    expected: 0
    verdict: reproduced
    figure: fig8_runtime

  # Ours: checks of what the notebooks draw and say. The later ones take their fields from the first.

  - &drawn
    id: fig1_drawn
    group: drawings
    ours: check
    source: Figure 1
    statement: >-
      The saved figure shows the table under the right labels, and its notebook's numbers are right.
    measure: the number of series, labels and sentences that are wrong.
    expected: 0
    verdict: reproduced
    figure: fig1_competitive_ratio

  - <<: *drawn
    id: fig2_drawn
    source: Figure 2
    figure: fig2_window_targets

  - <<: *drawn
    id: fig3_drawn
    source: Figure 3
    figure: fig3_simple_sequence

  - <<: *drawn
    id: fig4_drawn
    source: Figure 4
    figure: fig4_optimal_vs_simple

  - <<: *drawn
    id: fig5_drawn
    source: Figure 5
    figure: fig5_prediction_targets

  - <<: *drawn
    id: fig6_drawn
    source: Figure 6
    figure: fig6_frontier

  - <<: *drawn
    id: fig7_drawn
    source: Figure 7
    figure: fig7_multisecretary

  - <<: *drawn
    id: fig8_drawn
    source: Figure 8
    figure: fig8_runtime

  - <<: *drawn
    id: fig8_work_drawn
    source: Figure 8 in counted operations
    figure: fig8_work

  - <<: *drawn
    id: wide_windows_drawn
    source: Very wide windows
    figure: extra_wide_windows

  - <<: *drawn
    id: forecast_drawn
    source: Forecasts
    figure: extra_forecast

  - <<: *drawn
    id: sequence_choice_drawn
    source: The choice of sequence
    figure: extra_sequence_choice

  - <<: *drawn
    id: best_ratio_drawn
    source: The best ratio of any algorithm
    figure: extra_best_ratio

  - <<: *drawn
    id: curve_plan_drawn
    source: The plan for a curve, simulated
    figure: extra_curve_plan

  - <<: *drawn
    id: best_frontier_drawn
    source: The frontier of any algorithm
    figure: extra_best_frontier

  - <<: *drawn
    id: replay_drawn
    source: The replayed log
    figure: replay_synthetic

  # Ours: results, which docs/mathematics.md proves

  - id: chain_equals_lp
    group: ours
    ours: result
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
    ours: result
    source: Chain theorem
    statement: >-
      The best ratio is the least $(1 + T_0/T_1 + \dots + T_{n-1}/T_n)/(n + 1)$ over chains.
    measure: the largest gap, in fractions, to a search of every chain on four windows.
    expected: 0
    verdict: reproduced

  - id: lp_value_certified
    group: ours
    ours: result
    source: Chain theorem
    statement: The paper's 0.54 is exactly 653/1200.
    measure: >-
      the distance from it of a plan, and of the bound that the independent checker proves in
      fractions.
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: fig5_prediction_targets

  - id: closed_forms_are_lower_bounds
    group: ours
    ours: result
    source: Closed forms
    statement: The closed forms for the best ratio and the frontier never exceed the optimum.
    measure: >-
      the least of the optimum less the closed form, on 200 random windows with $\tau_1 \ge 100$.
    relation: ">="
    expected: 0
    tolerance: 1.0e-10
    verdict: reproduced
    reading: >-
      The optimum is what a checked plan attains, which holds back up to $10^{-11}$ of the budget
      against rounding.

  - id: closed_forms_are_close
    group: ours
    ours: result
    source: Closed forms
    statement: The closed forms are within $5 \cdot 10^{-5}$ of the optimum on those windows.
    measure: the largest such difference.
    relation: "<="
    expected: 5.0e-5
    verdict: reproduced

  - id: rate_matches_theorem2
    group: ours
    ours: result
    source: The rate
    statement: >-
      With $\ell = \ln k \ge 1$, the optimal guarantee is at least $(1 + \ln \ell)/(1 + \ell + \ln
      \ell)$, and so at least $\ln\ln k / \ln k$.
    measure: the least slack in either step, for $k$ from $e$ to $10^{299}$.
    relation: ">="
    expected: 0
    verdict: reproduced
    figure: extra_wide_windows
    reading: >-
      That is the order of Theorem 2's bound. It is Algorithm 1's ratio only in an iterated limit:
      fix $k$, let $\tau_1$ grow, and then let $k$ grow. The limit needs bounds on rewards and
      costs, and a $\kappa$, that hold for all the distributions at once.

  - id: gap_to_theorem2
    group: ours
    ours: result
    source: Very wide windows
    statement: >-
      At $k = 10^6$, Theorem 2's bound is 1.91 times the best guarantee of the paper's plans.
    measure: the bound over the optimum, in the table.
    expected: 1.91
    tolerance: 0.005
    verdict: reproduced
    figure: extra_wide_windows
    tied_to: [extra_wide_windows]

  - id: large_windows_are_certified
    group: ours
    ours: result
    source: Large windows
    statement: Past $\tau_2 = 10^7$, a plan is within $10^{-5}$ of a proven bound.
    measure: the largest gap that the checker finds on 40 random windows up to $10^{12}$.
    relation: "<="
    expected: 1.0e-5
    verdict: reproduced

  - id: forecasts_are_certified
    group: ours
    ours: result
    source: Forecasts
    statement: A forecast's plan is within $10^{-3}$ of a proven bound.
    measure: the largest gap that the checker finds on two such windows.
    relation: "<="
    expected: 0.001
    verdict: reproduced

  - id: forecast_beats_prediction
    group: ours
    ours: result
    source: Forecasts
    statement: >-
      Planning for the forecast gives at least the expected guarantee of planning for its median or
      its mean.
    measure: the least difference over $\gamma$ in the table.
    relation: ">="
    expected: 0
    tolerance: 0.001
    verdict: reproduced
    figure: extra_forecast

  - id: curve_plan_equals_lp
    group: curves
    ours: result
    source: The plan for a curve
    statement: The closed form is the best plan for a sample of requests, and its certificate is tight.
    measure: >-
      the largest distance from a dense LP, on 12 random samples with up to three resources, ties
      and free requests.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced
    reading: With several resources, it is the best of the plans that spend them in proportion.

  - id: curve_plan_gives_lemma3
    group: curves
    ours: result
    source: The plan for a curve
    statement: On the curve $x^r$, the plan's ratio is the value of Lemma 3.
    measure: the larger distance for $r = 0.5$ and $0.8$ on [10, 100], with 50,000 pieces.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: curve_plan_is_never_worse
    group: curves
    ours: result
    source: The plan for a curve
    statement: On its own sample, the plan's worst ratio is at least that of the paper's plan.
    measure: the least difference on the 12 samples, with the paper's plan evaluated by an LP.
    relation: ">="
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: curve_plan_wins_on_figure7
    group: curves
    ours: result
    source: The plan for a curve, simulated
    statement: >-
      On Figure 7's instance, Algorithm 1 has a better worst ratio with the plan for the rewards
      than with the paper's.
    measure: the lead over the better of the paper's optimal sequences.
    relation: ">"
    expected: 0
    tolerance: 0.01
    verdict: reproduced
    figure: extra_curve_plan
    tied_to: [extra_curve_plan]
    reading: The plan is told the distribution of the rewards, and the paper's plan is not.

  - id: no_plan_wins_on_the_hardest
    group: curves
    ours: result
    source: The plan for a curve, simulated
    statement: On the hardest instance for $k = 4$, every one of the plans has a worst ratio near 3/4.
    measure: the largest distance from 3/4.
    expected: 0
    tolerance: 0.02
    verdict: reproduced
    figure: extra_curve_plan
    tied_to: [extra_curve_plan]

  - id: best_ratio_is_exact_up_to_64
    group: curves
    ours: result
    source: The best ratio of any algorithm
    statement: For $k \le 64$, the best competitive ratio of any algorithm is $(1 + k^{-1/2})/2$.
    measure: the largest distance of either bound from that formula, in the table.
    expected: 0
    tolerance: 1.0e-11
    verdict: reproduced
    figure: extra_best_ratio
    reading: >-
      This is a limit as $\tau_1$ and the budget grow together, with $k$ fixed. The manual has the
      proof, which is not peer-reviewed; the audit only evaluates it and searches for a counterexample.

  - id: no_curve_is_below_the_lower_bound
    group: curves
    ours: result
    source: The best ratio of any algorithm
    statement: The best plan for any curve attains the lower bound.
    measure: >-
      the least margin that a random search finds among curves of five pieces, for five values of
      $k$.
    relation: ">="
    expected: 0
    tolerance: 1.0e-9
    verdict: reproduced
    figure: extra_best_ratio

  - id: bracket_is_narrow
    group: curves
    ours: result
    source: The best ratio of any algorithm
    statement: Up to $k = 10^{12}$, the upper bound is within 1.2% of the lower.
    measure: the largest upper bound over lower bound, at 355 values of $k$.
    relation: "<="
    expected: 1.012
    verdict: reproduced
    figure: extra_best_ratio

  - id: learning_approaches_the_limit
    group: frontier
    ours: result
    source: The best ratio of any algorithm
    statement: Learning the curve and then planning for it approaches the best ratio, 0.658 at $k = 10$.
    measure: its simulated worst ratio on the hardest instance, at $\tau_1 = 10^5$.
    expected: 0.658
    tolerance: 0.02
    verdict: reproduced
    figure: extra_best_ratio
    reading: The tolerance is $\tau_1^{-1/3}$, the share of the shortest horizon that it only watches.

  - id: learning_sees_only_the_past
    group: frontier
    ours: check
    source: The best ratio of any algorithm
    statement: The algorithm that learns the curve and then plans for it does not see the future.
    measure: >-
      the largest change in what it has earned by a step, when the later rewards or costs are
      replaced. Every step of one run is tried.
    expected: 0
    verdict: reproduced
    figure: extra_best_ratio

  - id: predicted_curve_plan_equals_lp
    group: frontier
    ours: result
    source: The plan for a curve
    statement: With a prediction, the closed form is the best plan for the curve, and its certificate says so.
    measure: the largest distance from a dense LP, on 12 random samples.
    expected: 0
    tolerance: 1.0e-8
    verdict: reproduced

  - id: no_curve_is_below_the_frontier
    group: frontier
    ours: result
    source: The frontier of any algorithm
    statement: The upper bound is the frontier itself. Where the lower bound is below it, this is only evidence.
    measure: >-
      the least margin over the upper bound that a search finds among curves of five pieces,
      where the two bounds are furthest apart for each prediction. It is capped at 0.
    relation: ">="
    expected: 0
    tolerance: 1.0e-6
    verdict: reproduced
    figure: extra_best_frontier
    tied_to: [extra_best_frontier]

  - id: default_rule_keeps_the_guarantee
    group: policies
    ours: result
    source: The default price rule
    statement: 'At $\tau_1 = 1000$, our default price rule earns at least 0.97 of the plan''s guarantee at every horizon. This is evidence, and not proved.'
    measure: "the least ratio over the guarantee, at any horizon, on a grid of rewards, costs, budgets and planners."
    relation: ">="
    expected: 0.97
    verdict: reproduced
