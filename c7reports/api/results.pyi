# mypy: disable-error-code="assignment"
# The operations build their rows as plain dicts. Users see them with the keys that tests/api/test_types.py checks.

from c7reports.api import result_rows as rows
from c7reports.operations import fail_rate, load, reconcile, stats, trace
from c7reports.operations.match import match
from c7reports.operations.morning import morning
from c7reports.operations.penalties import penalties as penalties_module

class Match(match.Match):
    pairs: list[rows.MatchPair]
    different: list[rows.MatchPair]
    probable: list[rows.MatchPair]
    unchecked: list[rows.MatchReason]
    set_aside: list[rows.MatchReason]
    totals: list[rows.MatchTotal]
    counterparts: list[rows.MatchCounterpart]
    errors: list[rows.RuleError]

class Morning(morning.Morning):
    verdict: rows.Verdict
    funding: list[rows.Funding] | None
    fails: list[rows.Fail] | None
    fails_by_currency: list[rows.FailSum] | None
    fails_by_age: list[rows.FailSum] | None
    cleared: list[rows.ClearedFail] | None
    buy_ins: list[rows.BuyIn] | None
    holds: list[rows.Hold] | None
    pair_offs: list[rows.PairOff] | None
    cash: list[rows.CashDue] | None
    securities: list[rows.SecuritiesDue] | None
    pending: list[rows.PendingTrade] | None
    trading_members: list[rows.MemberCounts] | None
    notices: list[rows.NoticeFile]
    match: Match | None

class Reconciliation(reconcile.Reconciliation):
    breaks: list[rows.DayBreak]
    explained: list[rows.DayBreak]
    unchecked: list[rows.Unchecked]
    checked: list[rows.DayCheck]
    manual: list[rows.ManualPayment]
    errors: list[rows.RuleError]

class Trace(trace.Trace):
    events: list[rows.TraceEvent]
    trades: list[rows.TradeRow]
    gaps: list[rows.Gap]
    unchecked: list[rows.Unchecked]
    errors: list[rows.RuleError]

class Stats(stats.Stats):
    groups: list[rows.SettlementRate]
    by_currency: list[rows.SettlementRate]
    by_day: list[rows.SettlementRate]
    by_isin: list[rows.SettlementRate]
    unchecked: list[rows.Unchecked]
    errors: list[rows.RuleError]

class FailRate(fail_rate.FailRate):
    groups: list[rows.FailRateGroup]
    by_day: list[rows.FailRateGroup]
    unchecked: list[rows.Unchecked]
    errors: list[rows.RuleError]

class Load(load.Load):
    loaded: list[rows.LoadedReport]
    replaced: list[rows.LoadedReport]
    unchanged: list[rows.LoadedReport]
    refused: list[rows.RefusedFile]
    unchecked: list[rows.Unchecked]
    errors: list[rows.RuleError]

class Penalties(penalties_module.Penalties):
    penalties: list[rows.Penalty]
    set_aside: list[rows.Penalty]
    by_currency: list[rows.PenaltySum]
    by_member: list[rows.PenaltySum]
    queries: list[rows.PenaltyQuery]
    unchecked: list[rows.Unchecked]
    notices: list[rows.NoticeFile]
