# The public names. Type checkers, the manual and `__init__.py` all read this one list.

from .certificate import verify as verify
from .online.allocator import Allocator as Allocator
from .online.batch import simulate as simulate
from .online.hindsight import hindsight_bound as hindsight_bound
from .online.hindsight import hindsight_by_horizon as hindsight_by_horizon
from .online.ledger import Ticket as Ticket
from .online.policies.adaptive import Adaptive as Adaptive
from .online.policies.learned.settings import Learned as Learned
from .online.policies.mirror import Entropy as Entropy
from .online.policies.mirror import Euclidean as Euclidean
from .online.policies.mirror import MirrorRule as MirrorRule
from .online.policy import Policy as Policy
from .online.regret import regret_constants as regret_constants
from .online.requests import AcceptReject as AcceptReject
from .online.requests import Choice as Choice
from .online.requests import ChooseOne as ChooseOne
from .online.requests import PowerReward as PowerReward
from .online.requests import Request as Request
from .planning.bounds import best_exponent as best_exponent
from .planning.bounds import hardest_horizon_distribution as hardest_horizon_distribution
from .planning.bounds import lemma3_value as lemma3_value
from .planning.bounds import proxy_horizon_bound as proxy_horizon_bound
from .planning.bounds import theorem2_asymptotic_bound as theorem2_asymptotic_bound
from .planning.bounds import theorem2_bound as theorem2_bound
from .planning.closed_forms import best_consistency as best_consistency
from .planning.closed_forms import best_ratio as best_ratio
from .planning.closed_forms import even_pacing_ratio as even_pacing_ratio
from .planning.closed_forms import simple_prediction_sequence as simple_prediction_sequence
from .planning.closed_forms import simple_ratio as simple_ratio
from .planning.closed_forms import simple_sequence as simple_sequence
from .planning.guarantee import guarantee as guarantee
from .planning.planner import plan as plan
from .planning.result import Plan as Plan
from .reading.log import Log as Log
from .reading.log import read_log as read_log
from .reading.options import Dialect as Dialect
from .replay.compare import compare_policies as compare_policies
from .replay.comparison import Comparison as Comparison

__version__: str
