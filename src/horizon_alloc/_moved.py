"""The names under which earlier releases had their modules. Programs and pickles still use them.

`__init__.py` turns here only for a module that Python cannot find.
"""

from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

#: A package takes its modules along.
MODULES = {
    "online.adaptive": "online.policies.adaptive",
    "online.clock_pid": "replay.baselines.clock_pid",
    "online.first_come": "replay.baselines.first_come",
    "online.flat": "_jit.flat",
    "online.guard": "online.checked_policy",
    "online.learned": "online.policies.learned",
    "online.mirror": "online.policies.mirror",
    "online.pid": "replay.baselines.pid",
    "online.run": "online.policy_state",
    "online.state": "online.live_state",
    "paper.audit.bounds": "paper.audit.claims.bounds",
    "paper.audit.cells": "paper.audit.oracles.cells",
    "paper.audit.curve_lp": "paper.audit.oracles.curve_lp",
    "paper.audit.curves": "paper.audit.checks.curves",
    "paper.audit.duality": "paper.audit.claims.duality",
    "paper.audit.figures": "paper.audit.claims.figures",
    "paper.audit.instances": "paper.audit.oracles.instances",
    "paper.audit.library": "paper.audit.checks.library",
    "paper.audit.literal": "paper.audit.oracles.literal",
    "paper.audit.markets": "paper.audit.oracles.markets",
    "paper.audit.online": "paper.audit.claims.online",
    "paper.audit.ours": "paper.audit.checks.ours",
    "paper.audit.planning": "paper.audit.claims.planning",
    "paper.audit.replays": "paper.audit.checks.replays",
    "paper.audit.series": "paper.audit.checks.series",
    "paper.audit.simulations": "paper.audit.checks.simulations",
    "paper.public_logs": "public_logs",
    "pipeline.by_hand": "pipeline.notebooks.standalone",
    "pipeline.config_files": "pipeline.config.files",
    "pipeline.freshness": "pipeline.provenance.freshness",
    "pipeline.kernel": "pipeline.notebooks.kernel",
    "pipeline.manifest": "pipeline.provenance.manifest",
    "pipeline.notebook": "pipeline.notebooks.notebook",
    "pipeline.parameters": "pipeline.notebooks.parameters",
    "pipeline.records": "pipeline.provenance.records",
    "pipeline.reference": "pipeline.provenance.reference",
    "pipeline.run": "pipeline.config.workflow",
    "pipeline.verify": "pipeline.provenance.verify",
    "planning.best_possible": "planning.curves.best_possible",
    "planning.curve": "planning.curves.curve",
    "planning.curve_plan": "planning.curves.plan",
    "planning.forecast": "planning.chain.forecast",
    "planning.parametric": "planning.curves.parametric",
    "reading.dates": "reading.cells.dates",
    "reading.delimited": "reading.formats.delimited",
    "reading.frames": "reading.formats.frames",
    "reading.header": "reading.formats.header",
    "reading.numbers": "reading.cells.numbers",
    "reading.periods": "_periods",
    "reading.records": "reading.formats.records",
    "reading.regular": "reading.formats.regular",
    "reading.source": "reading.formats.source",
    "reading.times": "reading.cells.times",
    "reading.workbook": "reading.formats.workbook",
    "reading.zones": "reading.cells.zones",
    "replay.engine": "replay.feed",
    "replay.lineup": "replay.registry",
    "replay.outlook": "replay.estimates",
    "replay.setting": "replay.context",
}
#: In a module of an old name: what is now called otherwise, or stands elsewhere.
NAMES = {
    "online.guard": {"Guarded": "online.checked_policy:CheckedPolicy"},
    "online.run": {"Run": "online.policy_state:PolicyState"},
    "online.state": {"State": "online.live_state:LiveState"},
    "pipeline.records": {"Present": "pipeline.provenance.records:FileState"},
    "pipeline.run": {"Run": "pipeline.config.workflow:WorkflowConfig"},
    "replay.engine": {"Requests": "replay.feed:LogArrays"},
    "replay.outlook": {"Outlook": "replay.estimates:HorizonEstimates"},
    "replay.setting": {"Setting": "replay.context:BacktestContext"},
    # Pickles of release 0.1.0 keep a rule's state in these. `live_state.from_old_pickle` reads it.
    "online.adaptive": {"AdaptivePricer": "_moved:_Attributes"},
    "online.mirror": {"MirrorPricer": "_moved:_Attributes"},
}


class _Attributes:
    """Holds whatever a pickle puts in it."""


class _Alias(Loader):
    def __init__(self, old: str, new: str) -> None:
        self._names, self._new = NAMES.get(old, {}), new

    def exec_module(self, module: ModuleType) -> None:
        found = vars(import_module(self._new))
        vars(module).update({key: value for key, value in found.items() if key[:2] != "__"})
        for name, place in self._names.items():
            home, _, now = place.partition(":")
            setattr(module, name, getattr(import_module(f"{__package__}.{home}"), now))


def alias(name: str) -> ModuleSpec | None:
    """Return how to load a module by its old name, if it had that name."""
    old = name.removeprefix(f"{__package__}.")
    package, _, leaf = old.rpartition(".")
    moved = MODULES.get(old) or (package in MODULES and f"{MODULES[package]}.{leaf}")
    if not moved or not (spec := find_spec(f"{__package__}.{moved}")):
        return None
    is_package = spec.submodule_search_locations is not None
    return ModuleSpec(name, _Alias(old, spec.name), is_package=is_package)
