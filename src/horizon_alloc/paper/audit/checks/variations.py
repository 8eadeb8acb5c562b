"""The checks of the plotted series again, at settings that share no value with the defaults.

At the defaults alone, an experiment that ignored one of its settings would pass.
"""

import tempfile
from pathlib import Path
from typing import Any

from horizon_alloc.paper.audit.context import Context, Finding, observer
from horizon_alloc.paper.studies import experiment, parse_settings
from horizon_alloc.paper.tables import write_table

_RATIOS = {"tau1": 7, "max_spread": 3, "points": 3}
_PLANNED = {"sequence": "greedy", "lp_time_limit": 600}
_SIMULATED = {"budget": 9, "window": [8, 25], "step_size": 0.2, "initial_price": 0.3, "runs": 7}
_SIMULATED |= {"confidence": 0.7, "resources": 2, "rewards": {"distribution": "expon"}}
_LEVELS = {"window": [6, 21], "predictions": [9, 17], "gamma_step": 0.15}

#: Each study's check, as its group and name, and the settings to try.
_TRIED: dict[str, tuple[str, str, dict[str, Any]]] = {
    "fig1_competitive_ratio": ("series", "fig1_series", _RATIOS),
    "fig2_window_targets": (
        "series",
        "fig2_series",
        _PLANNED | {"budget": 7, "windows": [[3, 11]]},
    ),
    "fig3_simple_sequence": ("series", "fig3_series", {"budget": 7, "window": [3, 11]}),
    "fig4_optimal_vs_simple": ("series", "fig4_series", _RATIOS),
    "fig5_prediction_targets": (
        "series",
        "fig5_series",
        _PLANNED | {"budget": 7, "window": [3, 11], "prediction": 8, "gammas": [0.45]},
    ),
    "fig6_frontier": ("series", "fig6_series", _LEVELS | {"budget": 7}),
    "fig7_multisecretary": (
        "simulations",
        "fig7_series",
        _SIMULATED | _PLANNED | {"predictions": [11, 20], "gammas": [0.1, 0.5]},
    ),
    "fig8_work": (
        "series",
        "fig8_work_series",
        {
            "spread": 2,
            "budget_per_step": 0.7,
            "sizes": [3, 6],
            "tolerance": 1e-3,
            "time_limit": 500,
        },
    ),
    "extra_sequence_choice": (
        "simulations",
        "sequence_choice_series",
        _SIMULATED | {"sequences": ["chain", "greedy"], "prediction": 12, "gamma": 0.5},
    ),
    "extra_best_frontier": ("frontier", "best_frontier_series", _LEVELS),
}


def series_at_other_settings(context: Context) -> Finding:
    cases = []
    with tempfile.TemporaryDirectory() as folder:
        for name, (group, check, values) in _TRIED.items():
            section = values | ({"seed": context.seed + 1} if "runs" in values else {})
            settings, module = parse_settings(name, section), experiment(name)
            shards = [range(index, values.get("runs", 0), 3) for index in range(3)]
            sums = [sum(module.sum_runs(settings, s) for s in shards)] if settings.sharded else []
            write_table(Path(folder, name), module.rows(settings, *sums))
            varied = Context(context.seed, {name: section}, Path(folder).joinpath)
            cases.append(
                {"study": name, "largest distance": observer(group, check)(varied).observed}
            )
    return Finding(max(case["largest distance"] for case in cases), cases)
