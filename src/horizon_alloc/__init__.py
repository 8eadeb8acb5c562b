"""Online resource allocation when the number of requests is only known to lie in a window.

Implements Balseiro, Kroer and Kumar, "Online Resource Allocation under Horizon Uncertainty".
The names below are the public interface. Each loads on first use, which keeps start-up quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

_HOMES = {
    "certificate": ["verify"],
    "online.adaptive": ["Adaptive"],
    "online.allocator": ["Allocator"],
    "online.batch": ["simulate"],
    "online.hindsight": ["hindsight_bound", "hindsight_by_horizon"],
    "online.ledger": ["Ticket"],
    "online.mirror": ["Entropy", "Euclidean", "MirrorRule"],
    "online.policy": ["Policy"],
    "online.regret": ["regret_constants"],
    "online.requests": ["AcceptReject", "Choice", "ChooseOne", "PowerReward", "Request"],
    "planning.bounds": [
        "best_exponent",
        "hardest_horizon_distribution",
        "lemma3_value",
        "proxy_horizon_bound",
        "theorem2_asymptotic_bound",
        "theorem2_bound",
    ],
    "planning.closed_forms": [
        "best_consistency",
        "best_ratio",
        "even_pacing_ratio",
        "simple_prediction_sequence",
        "simple_ratio",
        "simple_sequence",
    ],
    "planning.guarantee": ["guarantee"],
    "planning.planner": ["plan"],
    "planning.result": ["Plan"],
    "reading.log": ["Log", "read_log"],
    "reading.options": ["Dialect"],
    "replay.compare": ["Comparison", "compare_policies"],
}

if TYPE_CHECKING:
    from horizon_alloc.certificate import verify as verify
    from horizon_alloc.online.adaptive import Adaptive as Adaptive
    from horizon_alloc.online.allocator import Allocator as Allocator
    from horizon_alloc.online.batch import simulate as simulate
    from horizon_alloc.online.hindsight import hindsight_bound as hindsight_bound
    from horizon_alloc.online.hindsight import hindsight_by_horizon as hindsight_by_horizon
    from horizon_alloc.online.ledger import Ticket as Ticket
    from horizon_alloc.online.mirror import Entropy as Entropy
    from horizon_alloc.online.mirror import Euclidean as Euclidean
    from horizon_alloc.online.mirror import MirrorRule as MirrorRule
    from horizon_alloc.online.policy import Policy as Policy
    from horizon_alloc.online.regret import regret_constants as regret_constants
    from horizon_alloc.online.requests import AcceptReject as AcceptReject
    from horizon_alloc.online.requests import Choice as Choice
    from horizon_alloc.online.requests import ChooseOne as ChooseOne
    from horizon_alloc.online.requests import PowerReward as PowerReward
    from horizon_alloc.online.requests import Request as Request
    from horizon_alloc.planning.bounds import best_exponent as best_exponent
    from horizon_alloc.planning.bounds import (
        hardest_horizon_distribution as hardest_horizon_distribution,
    )
    from horizon_alloc.planning.bounds import lemma3_value as lemma3_value
    from horizon_alloc.planning.bounds import proxy_horizon_bound as proxy_horizon_bound
    from horizon_alloc.planning.bounds import theorem2_asymptotic_bound as theorem2_asymptotic_bound
    from horizon_alloc.planning.bounds import theorem2_bound as theorem2_bound
    from horizon_alloc.planning.closed_forms import best_consistency as best_consistency
    from horizon_alloc.planning.closed_forms import best_ratio as best_ratio
    from horizon_alloc.planning.closed_forms import even_pacing_ratio as even_pacing_ratio
    from horizon_alloc.planning.closed_forms import (
        simple_prediction_sequence as simple_prediction_sequence,
    )
    from horizon_alloc.planning.closed_forms import simple_ratio as simple_ratio
    from horizon_alloc.planning.closed_forms import simple_sequence as simple_sequence
    from horizon_alloc.planning.guarantee import guarantee as guarantee
    from horizon_alloc.planning.planner import plan as plan
    from horizon_alloc.planning.result import Plan as Plan
    from horizon_alloc.reading.log import Log as Log
    from horizon_alloc.reading.log import read_log as read_log
    from horizon_alloc.reading.options import Dialect as Dialect
    from horizon_alloc.replay.compare import Comparison as Comparison
    from horizon_alloc.replay.compare import compare_policies as compare_policies
else:
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
