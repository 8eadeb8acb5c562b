# One-line bugs for `make mutants`. Under each notebook, or file of src/horizon_alloc, a bug's name
# leads to the text that it replaces, which must stand exactly once there, and to the replacement.

online/step.py:
  the budget check is dropped: ["(now.bidding or ledger.fits(resources))", "True"]
  nothing is ever spent: ["ledger.spend(resources)", "pass"]
  a blocked request earns its reward: ["    if taken:\n", "    if now.wanted:\n"]
  the targets change a step late: ["if now.step > now.segment_end:", "if now.step > now.segment_end + 1:"]
  the target's index is off by one: ["[now.segment] < now.step:", "[now.segment] <= now.step:"]
  every resource gets the first one's target: ["targets[now.segment, j]", "targets[now.segment, 0]"]

online/ledger.py:
  the last unit of the budget is refused: ["return add_up(account.spent, cost) <= limit", "return False"]
  sums are rounded to nearest: ["_TINIEST) if rounded_down else", "_TINIEST) if False else"]
  a request fits if anything is left: ["return account.spent + cost < limit", "return account.spent < limit"]

online/policies/mirror.py:
  aimed, a user's rule gets a flipped subgradient: ["g = [subgradient(now", "g = [-subgradient(now"]
  the taken action replaces the wanted one: ["(resource.cost if now.wanted else", "(resource.cost if now.taken else"]
  the entropy step is doubled: ["min(-step * g, 700.0)", "min(-2 * step * g, 700.0)"]
  the Euclidean step is halved: ["price - step * g", "price - step * g / 2"]
  prices can be negative: ["step * g, 0.0), MAX", "step * g, -1.0), MAX"]
  the Euclidean divergence is not halved: ["centre) ** 2 / 2", "centre) ** 2"]
  the entropy divergence loses a term: ["else 0.0) - x + y", "else 0.0) - x"]

online/policy.py:
  a tie is accepted: ["return now.reward > charge", "return now.reward >= charge"]
  only the last resource is priced: ["charge += resource.price", "charge = resource.price"]

online/batch.py:
  the unit kernel is used for several resources: ["costs is None and resources == 1 and", "costs is None and"]
  the unit kernel allows one request too many: ["(left >= 0.0)", "(left >= -1.0)"]
  the unit kernel reads the last step's target: ["eta * (targets[t, 0] - 1.0)", "eta * (targets[t - 1, 0] - 1.0)"]
  the general kernel reads the first run's costs: ["costs[t, j, run]", "costs[t, j, 0]"]

online/requests.py:
  ChooseOne takes the last worthwhile option: ["best, surplus = index, reward - charge", "best = index"]
  the power request has the wrong exponent: ["1 / (1 - self.r)", "1 / self.r"]

online/hindsight.py:
  aimed, the test that ends the hindsight LP is reversed: ["bound - optimum <= _GAP * bound", "bound - optimum >= _GAP * bound"]
  aimed, the hindsight LP stops while groups still split: ["present.sum() == len(worth)", "present.sum() != len(worth)"]
  hindsight is off by one: ["else value\n", "else value * (t > 0)\n"]
  hindsight keeps the part that does not fit: ["value - (used - budget) * rates[0] if", "value if"]
  the bound takes the worst requests first: ["argsort(shares / values)", "argsort(values / shares)"]

online/regret.py:
  C_1 is taken at the wrong horizon: ["c1=cost * dearest[1]", "c1=cost * dearest[0]"]
  C_2 forgets sigma: ["/ (2 * sigma)", "/ 2"]
  the largest budget replaces the least: ["amounts.min()", "amounts.max()"]
  the step is tuned to the shortest horizon: ["(self.c2 * self.window.tau2)", "(self.c2 * self.window.tau1)"]

planning/guarantee.py:
  the last target goes on for ever: ["len(given)", "len(given := np.pad(given, (0, tau2 - len(given)), 'edge'))"]
  the guarantee follows the richest resource: [".min(axis=1)", ".max(axis=1)"]
  the guarantee caps a step too early: ["np.ceil(1 / shares)", "np.floor(1 / shares)"]

planning/closed_forms.py:
  the simple sequence is shifted by a step: ["np.arange(1, tau2 + 1), tau1)", "np.arange(0, tau2), tau1)"]
  the prediction's share stops a step early: ["targets[:horizon] +=", "targets[: horizon - 1] +="]
  even pacing is judged at its better end: ["return min(checked.tau1", "return max(checked.tau1"]
  the closed form stops at one link: ["while k > 9 and", "while k > 90 and"]
  the frontier forgets long horizons: [" - _reserve(checked.tau2 / horizon, required)", ""]

planning/bounds.py:
  Theorem 2 loses its last term: [" + math.log(tau1 / (tau1 + 1))", ""]
  Theorem 2's second form loses e: ["return math.e * math.log", "return 3 * math.log"]
  Lemma 3 sums one step too few: ["math.fsum(later)", "math.fsum(later[1:])"]
  Proposition 6's weights have the wrong power: ["** ((1 - r) / r)", "** (1 / r)"]
  the search for r is too coarse: ['"xatol": 1e-10', '"xatol": 1e-1']

planning/greedy.py:
  the bisection starts at 0: ["(gamma if prediction else 0.0), 1.0", "0.0, 1.0"]
  Algorithm 2 skips the shortest horizon: ["range(len(targets), tau1 - 1, -1)", "range(len(targets), tau1, -1)"]
  Algorithm 2 keeps a step in its sum: ["total -= targets[horizon - 1]", "pass"]
  Algorithm 2 has no running sum: ["needed - total\n", "needed - sum(targets[:horizon])\n"]
  the bisection stops early: ["high - low > tolerance", "high - low > 4 * tolerance"]

planning/lp.py:
  the LP's iterations are doubled: ["found.nit", "2 * found.nit"]
  the LP has no cap on y: ["bounds[lambdas, 0] = 1.0, 0.0", "bounds[lambdas, 0] = 2.0, 0.0"]
  the LP ignores gamma: ["bounds[0] = gamma", "bounds[0] = 0.0"]

planning/chain/__init__.py:
  the chain planner keeps its first guess: ["while best.value > self._closed_form + 1e-15:", "while False:"]
  the chain's bound counts one link too many: ["Bound(room - others * gamma", "Bound(room - (others + 1) * gamma"]

planning/segments.py:
  a solver's sequence is sorted the wrong way: ["np.sort(shares)[::-1]", "np.sort(shares)"]

planning/curves/curve.py:
  free requests are left out of the curve: ["base = float(worth[free].sum())", "base = 0.0"]
  the sample is sorted by reward alone: ["np.argsort(rates)[::-1]", "np.argsort(worth)[::-1]"]

planning/curves/plan.py:
  a corner within a step is dropped: ["gain * (lasts - whole)", "0.0"]
  the curve is not cut at the shortest horizon: ["min(corners[i], 1 / tau1)", "corners[i]"]
  the certificate keeps the slopes, not their drops: ["slopes[:-1] -= slopes[1:]", "pass"]

planning/curves/parametric.py:
  repeated requests count once: ["totals * counts", "totals"]

planning/curves/best_possible.py:
  the lower bound stops at one link: ["if _term(k, links) < _term(k, best):", "if False:"]
  the hardest curve's heights are not searched: ["for i in range(links):", "for i in range(0):"]

paper/experiments/extra_curve_plan.py:
  aimed, the planner's sample leaves out the best rewards: ["+ 0.5) / _QUANTILES)", "+ 0.5) / _QUANTILES * 0.98)"]
  aimed, the hardest instance has too large a budget: ['"budget": tau1,', '"budget": tau1 + 4,']
  the hardest rewards are shifted: ['"loc": math.sqrt(a)', '"loc": a']

paper/sequences.py:
  aimed, the sequence for a long window is for another: ["        window,\n        prediction=prediction,", "        (window[0] + 9 * (window[0] > 99 and not prediction), window[1]),\n        prediction=prediction,"]
  aimed, the chain planner is replaced by Algorithm 2: ['if method != "greedy":', 'if method == "lp":']
  aimed, a study's simple sequence takes gamma for alpha: ["min(gamma / most, 1.0)", "gamma"]
  aimed, the compiled pass ignores the prediction: ["prediction or 0, best)", "0, best)"]
  the LP is replaced by the chain planner: ['"lp" if method == "lp" else "chain"', '"chain"']
  Algorithm 2 is replaced by the chain planner: ['if method != "greedy":', "if True:"]
  the drawn sequence ignores gamma: ["if prediction is None else gamma", "if prediction is None else 0.0"]

paper/secretary/simulation.py:
  every block repeats the first runs: ["runs[start : start + size]", "runs[:size]"]
  the mean reward and optimum keep their scale: ["means[:2] / _scales(settings)", "means[:2]"]
  the band is one-sided: ["(1 + settings.confidence) / 2", "settings.confidence"]
  the band divides by the runs: ["(settings.runs - 1)", "settings.runs"]

paper/experiments/fig1_competitive_ratio.py:
  Figure 1's proxy curve is squared: ["proxy_horizon_bound(tau2 / tau1)", "proxy_horizon_bound(tau2 / tau1) ** 2"]
  Figure 1's bound is taken at r = 1/2: ["min(bound, 1.0)", "min(ha.theorem2_bound((tau1, tau2), 0.5), 1.0)"]

paper/experiments/fig2_window_targets.py:
  Figure 2 reports the mean guarantee: [".min()", ".mean()"]

paper/experiments/fig3_simple_sequence.py:
  Figure 3 counts steps from 0: ["start=1", "start=0"]

paper/experiments/fig4_optimal_vs_simple.py:
  Figure 4's simple curve has the wrong argument: ["simple_ratio(tau2 / tau1)", "simple_ratio(tau2)"]

paper/experiments/fig5_prediction_targets.py:
  Figure 5 reads consistency a step late: ["curve[prediction - window[0]]", "curve[prediction - window[0] + 1]"]

paper/experiments/fig6_frontier.py:
  aimed, Figure 6 ignores its step: ["best, settings.gamma_step)", "best, 0.01)"]
  Figure 6's simple curve hedges too much: ["min(gamma / simple_best, 1)", "min(1.1 * gamma / simple_best, 1)"]
  Figure 6's curves stop short: ["simple_best, best]", "simple_best]"]

paper/experiments/fig7_multisecretary.py:
  Figure 7's curves are mislabelled: ["zip(settings.cases(), sums,", "zip(settings.cases(), sums[::-1],"]

paper/experiments/fig8_runtime.py:
  Figure 8's times are a formula: ['{"seconds": seconds,', '{"seconds": 1e-6 * window.tau1 ** (2 + (method == "lp")),']
  Figure 8's times are in milliseconds: ["perf_counter() - start", "1000 * (perf_counter() - start)"]
  Figure 8's rows swap two names: ['"method": method,', '"method": {"lp": "chain", "chain": "lp"}.get(method, method),']
  Figure 8 times Algorithm 2 as the chain planner: ['"chain": ha.plan,', '"chain": partial(ha.plan, method="greedy"),']
  Figure 8 times a rough bisection: ["tolerance=settings.tolerance", "tolerance=0.1"]
  Figure 8 favours Algorithm 2: ['(min if method == "lp" else max)', '(max if method == "lp" else min)']

paper/experiments/fig8_work.py:
  the LP's count leaves out its iterations: ["max(lp.iterations, 1) * lp.nonzeros", "lp.nonzeros"]

paper/experiments/extra_wide_windows.py:
  the rate loses a logarithm: ["math.log(math.log(k)) / math.log(k)", "1 / math.log(k)"]

paper/experiments/extra_forecast.py:
  the forecast's density loses its 1/T: ["sizes / widths / horizons", "sizes / widths"]
  the median is another quantile: ["cumsum(), 0.5)", "cumsum(), 0.4)"]

paper/experiments/extra_sequence_choice.py:
  the two sequences swap their curves: ["sequences, sums, strict", "sequences, sums[::-1], strict"]

paper/secretary/settings.py:
  the entropy rule is Euclidean: ["else ha.Entropy", "else ha.Euclidean"]
  eta is swapped with mu_1: ["(self.step_size, self.initial_price)", "(self.initial_price, self.step_size)"]

paper/secretary/rules.py:
  each resource gets the whole budget's targets: ["np.outer(series.targets, budgets / settings.budget)", "np.outer(series.targets, budgets / settings.budget / settings.resources)"]

paper/secretary/requests.py:
  Figure 7's hindsight is off by one: ["horizons=settings.scored())", "horizons=settings.scored() - 1)"]
  aimed, the seed is ignored: ["[settings.seed, run]) for", "[1, run]) for"]

planning/curves/predicted.py:
  aimed, the surplus is not saved afterwards: ["totals[after]) - surplus", "totals[after]) - 0 * surplus"]

planning/curves/frontier.py:
  aimed, the third chain is left out: ["return min(limit, float(found.fun))", "return limit"]
  aimed, the lower bound forgets the later links: ["gamma + before + after,", "gamma + before,"]

paper/learn_then_plan.py:
  aimed, the learner samples the future: ["(rewards[:watched], costs[:watched])", "(rewards, costs)"]
  aimed, the learner's first price knows the future: ["initial=0)", "initial=float(rewards.mean()) / 100)"]

# What is drawn and said.

notebooks/fig1_competitive_ratio.ipynb:
  drawn, a curve is scaled: ['table["optimal"], label', '1.01 * table["optimal"], label']
  drawn, the legend's handles are reversed: ["ax.legend()", "ax.legend(ax.lines[::-1], [c.get_label() for c in ax.lines])"]
  drawn, a curve is cut off: ["ylim=(0, 1.02)", "ylim=(0.3, 1.02)"]
  drawn, Figure 1's example prints a wrong number: ["ha.best_ratio(10)", "ha.best_ratio(9)"]
  drawn, a sentence has a wrong number: ["by 0.26 at", "by 0.36 at"]

notebooks/fig2_window_targets.ipynb:
  drawn, the figure names another sequence: ["targets_from(study.settings.sequence)", 'targets_from("greedy")']

notebooks/fig3_simple_sequence.ipynb:
  drawn, a tick is misplaced: ["set_xticks([1, tau1, tau2]", "set_xticks([1, tau1 + 2, tau2]"]

notebooks/fig4_optimal_vs_simple.ipynb:
  drawn, a box covers the curves: ["ax.legend()", 'ax.legend(), ax.axvspan(12, 20, color="white", zorder=3)']
  drawn, the file is replaced after saving: ["study.save(figure)", 'study.save(figure), ax.lines[0].remove(), figure.savefig(study._save.args[0][0])']

notebooks/fig5_prediction_targets.ipynb:
  drawn, a title has the wrong column: ["part['consistency'][0]", "part['competitiveness'][0]"]

notebooks/fig6_frontier.ipynb:
  drawn, an axis has the other's label: ['set_ylabel(r"Consistency $\beta$")', 'set_ylabel(r"Competitiveness $\gamma$")']

notebooks/fig7_multisecretary.ipynb:
  drawn, the bands are shifted: ['curve["low"], curve["high"], color=style["color"], alpha', 'curve["low"] + 0.01, curve["high"] + 0.01, color=style["color"], alpha']
  drawn, the panels' titles are mirrored: ["$T_P = {expected}$", "$T_P = {2000 - expected}$"]

notebooks/fig8_runtime.ipynb:
  drawn, Figure 8's labels are swapped: ['{"lp": "LP (HiGHS, in place of Gurobi)", "greedy":', '{"greedy": "LP (HiGHS, in place of Gurobi)", "lp":']
  drawn, Figure 8 plots a formula: ['done["seconds"]', '1e-6 * done["tau1"] ** (3 - index)']

notebooks/extra_forecast.ipynb:
  drawn, one panel has other colours: ["ms=3, **line(index)", "ms=3, **line(2 - index)"]

plotting/sequences.py:
  drawn, the steps are one late: ["+ 1) + 0.5", "+ 1) + 1.5"]
  drawn, the shaded window starts at 0: ["axvspan(*window,", "axvspan(0, window[1],"]

plotting/comparison.py:
  drawn, the bar is at the median: ["[values.mean()] * 2", "[np.median(values)] * 2"]
  drawn, a policy has another's name: ['"fcfs": "First come, first served"', '"fcfs": "PID, first served"']

plotting/style.py:
  drawn, saving hides a line: ["file = io.BytesIO()", "file, _ = io.BytesIO(), [c.remove() for c in figure.axes[0].lines[:1]]"]
