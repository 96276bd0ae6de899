"""The types of rows and of results, for type checkers."""

from c7reports.api.breaks import Breaks
from c7reports.api.comparisons import Diff, SchemaDiff
from c7reports.api.history import Trades
from c7reports.api.report import Report
from c7reports.api.scenario import Scenario
from c7reports.api.scenario_trades import ScenarioRepo, ScenarioTrade
from c7reports.catalog.row_types import (
    CB83Code,
    CB83Row,
    CB83RowWithHeader,
    CD85Code,
    CD85Row,
    CD85RowWithHeader,
    CE86Code,
    CE86Row,
    CE86RowWithHeader,
    CE87Code,
    CE87Row,
    CE87RowWithHeader,
    CE89Code,
    CE89Row,
    CE89RowWithHeader,
    Header,
)
from c7reports.checks.problems import Problem
from c7reports.operations.fail_rate import FailRate
from c7reports.operations.load import Load
from c7reports.operations.match.match import Match
from c7reports.operations.morning.morning import Morning
from c7reports.operations.reconcile import Reconciliation
from c7reports.operations.stats import Stats
from c7reports.operations.trace import Trace
from c7reports.operations.validate import Problems

__all__ = [
    "Breaks",
    "CB83Code",
    "CB83Row",
    "CB83RowWithHeader",
    "CD85Code",
    "CD85Row",
    "CD85RowWithHeader",
    "CE86Code",
    "CE86Row",
    "CE86RowWithHeader",
    "CE87Code",
    "CE87Row",
    "CE87RowWithHeader",
    "CE89Code",
    "CE89Row",
    "CE89RowWithHeader",
    "Diff",
    "FailRate",
    "Header",
    "Load",
    "Match",
    "Morning",
    "Problem",
    "Problems",
    "Reconciliation",
    "Report",
    "Scenario",
    "ScenarioRepo",
    "ScenarioTrade",
    "SchemaDiff",
    "Stats",
    "Trace",
    "Trades",
]
