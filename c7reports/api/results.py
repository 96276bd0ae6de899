"""The results of the operations, each imported when it is first used. `results.pyi` gives their dicts exact types."""

from importlib import import_module

_MODULES = {
    "FailRate": "fail_rate",
    "Load": "load",
    "Match": "match.match",
    "Morning": "morning.morning",
    "Penalties": "penalties.penalties",
    "Reconciliation": "reconcile",
    "Stats": "stats",
    "Trace": "trace",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(name)
    return getattr(import_module(f"c7reports.operations.{_MODULES[name]}"), name)
