"""The checks that every scenario has to pass."""

import c7reports as c7


def assert_passes_all_checks(scenario, folder):
    """Write the scenario, check it, and return the folder of its reports."""
    days, theirs = folder / "days", folder / "theirs"
    scenario.write(days, messages=theirs)
    assert c7.validate([days, *theirs.glob("*/*")], strict=True) == []
    mornings = [c7.morning(days, day=day) for day in scenario.dates[1:]]
    months = {f"{day:%Y-%m}" for day in scenario.dates}
    penalties = [c7.penalties(days, theirs, month=month) for month in months]
    for result in (c7.reconcile(days), c7.match(days, theirs), *mornings, *penalties):
        assert not result.failed, str(result)
    return days
