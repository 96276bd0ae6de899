"""The courses that a sample's deliveries take."""

from datetime import date
from functools import lru_cache

from c7reports.model.market import add_business_days, next_business_day
from c7reports.testdata.simulation.lifecycle import Lifecycle
from c7reports.testdata.simulation.trades import Plan, Step

# What happens to a delivery, by business days from the day on which it is due.
Steps = dict[int, list[Step]]
USUAL_STEPS: dict[str, Steps] = {
    "on time": {0: [Lifecycle.settle]},
    "held": {-1: [Lifecycle.hold], 0: [Lifecycle.release, Lifecycle.settle]},
    "held too long": {
        -1: [Lifecycle.hold],
        0: [Lifecycle.release_half, Lifecycle.settle_half],
        1: [Lifecycle.release, Lifecycle.settle],
    },
    "in parts": {0: [Lifecycle.settle_quarter, Lifecycle.settle_quarter], 1: [Lifecycle.settle]},
    "late": {2: [Lifecycle.settle]},
    "bought in": {2: [Lifecycle.block], 3: [Lifecycle.buy_in]},
    "nearly bought in": {1: [Lifecycle.block], 2: [Lifecycle.unblock, Lifecycle.settle]},
    "paid off": {2: [Lifecycle.block], 3: [Lifecycle.pay_off]},
}
RARE_STEPS: dict[str, Steps] = {
    "split": {-1: [Lifecycle.split], 0: [Lifecycle.settle]},
    "deleted": {-1: [Lifecycle.delete]},
    "long fail": {8: [Lifecycle.block], 10: [Lifecycle.buy_in]},
}
LATER_STEPS: dict[str, Steps] = {
    "new references": {1: [Lifecycle.instruct], 2: [Lifecycle.settle]},
    "held when due": {0: [Lifecycle.hold], 1: [Lifecycle.release, Lifecycle.settle]},
}
REPO_STEPS: dict[str, Steps] = {
    "netted leg": {-1: [Lifecycle.instruct], 0: [Lifecycle.settle]},
    "failing leg": {-1: [Lifecycle.instruct], 2: [Lifecycle.settle]},
}
STEPS = USUAL_STEPS | RARE_STEPS | LATER_STEPS | REPO_STEPS


@lru_cache(maxsize=256)
def plan_of(course: str, traded: date, due: date) -> Plan:
    """Put a course's steps on their days. One that would fall on the trade date, as with T+1, comes a day later."""
    plan: dict[date, list[Step]] = {}
    for days, steps in STEPS[course].items():
        plan.setdefault(max(add_business_days(due, days), next_business_day(traded)), []).extend(steps)
    return plan
