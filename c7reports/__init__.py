"""Read, check, compare and write the XML reports of Eurex Clearing's C7 SCS."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.0.0"

if TYPE_CHECKING:
    from c7reports.api.checking import validate
    from c7reports.api.comparing import diff
    from c7reports.api.days import reconcile, trace
    from c7reports.api.reading import build, iter_rows, read, render, xsd
    from c7reports.api.report import Report
    from c7reports.api.sampling import sample, write_samples
    from c7reports.catalog import REPORTS
    from c7reports.checks.problem import Problem
    from c7reports.errors import ReportError

__all__ = [
    "REPORTS",
    "Problem",
    "Report",
    "ReportError",
    "build",
    "diff",
    "iter_rows",
    "read",
    "reconcile",
    "render",
    "sample",
    "trace",
    "validate",
    "write_samples",
    "xsd",
]

# Each is imported when it is first used, so that the command and every pytest run start quickly.
_MODULES = {
    "api.checking": ["validate"],
    "api.comparing": ["diff"],
    "api.days": ["reconcile", "trace"],
    "api.reading": ["build", "iter_rows", "read", "render", "xsd"],
    "api.report": ["Report"],
    "api.sampling": ["sample", "write_samples"],
    "catalog": ["REPORTS"],
    "checks.problem": ["Problem"],
    "errors": ["ReportError"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"c7reports.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'c7reports' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
