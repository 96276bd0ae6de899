"""For seeded folders with copies, resends, cuts, gaps and several roles, all commands tell the same story."""

import gzip
import random
import re
import shutil
from decimal import Decimal
from itertools import pairwise

import pytest
from sides import trades_in
from support import zipped

import c7reports as c7

CODES = ("CB830", "CD850", "CE860", "CE870", "CE890", "CE895")
PENDING_STATES = ("buy-in", "late", "held", "open")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    c7.write_samples(folder, [*CODES, "CE861", "CE862", "CE872"], days=5, trades=8, rare_cases=True)
    return folder


def changed(xml):
    """With another ISIN name and, where there is one, another open quantity."""
    return re.sub(b"<(instLngNam|membClgIdNam|remQty)>", rb"<\1>1", xml)


def made_later(xml):
    return re.sub(b"<rptPrntRunDat>[^<]*", b"<rptPrntRunDat>2021-12-01", xml)


def cut(xml, chance):
    return xml[: chance.randrange(xml.index(b"<rptPrntRunDat>"), len(xml) - 12)]


# What may happen to a report's file. Each gives the files in its place, and the content that should count.
def _as_it_is(xml, chance):
    return [xml], xml


ACCIDENTS = [
    lambda xml, chance: ([xml, zipped({"in.xml": xml}), gzip.compress(xml.replace(b"\n", b"\r\n"))], xml),
    lambda xml, chance: ([xml, made_later(changed(xml))], changed(xml)),
    lambda xml, chance: ([xml, cut(xml, chance)], xml),
    lambda xml, chance: ([made_later(xml), changed(xml)[:-12]], xml),
    lambda xml, chance: ([xml, made_later(xml)[:-12]], None),
    lambda xml, chance: ([xml, changed(xml)[:-12]], xml if changed(xml) == xml else None),
    lambda xml, chance: ([xml, changed(xml)], xml if changed(xml) == xml else None),
    lambda xml, chance: ([cut(xml, chance)], None),
    lambda xml, chance: ([], None),
]


def damaged(clean, folder, seed):
    """Writes the files under names that tell nothing, and gives the content that counts by code and day."""
    chance, counting = random.Random(seed), {}
    folder.mkdir()
    for path in sorted(clean.iterdir()):
        code, day = path.name[5:10], c7.read(path).header["rptPrntEffDat"]
        if code not in CODES:
            shutil.copy(path, folder)
            continue
        accident = chance.choice(ACCIDENTS) if chance.random() < (0.5 if code == "CE860" else 0.2) else _as_it_is
        files, counting[code, day] = accident(path.read_bytes(), chance)
        for content in files:
            (folder / f"{chance.getrandbits(48):x}.dat").write_bytes(content)
    return counting


def open_quantities(rows, column="remQty"):
    return {(row["isin"], row["trdNum"]): Decimal(row[column]) for row in rows}


@pytest.mark.parametrize("seed", range(10))
def test_all_commands_agree(clean, tmp_path, seed):
    counting = damaged(clean, folder := tmp_path / "days", seed)
    usable = {report for report, content in counting.items() if content}
    days = sorted({day for _, day in counting})

    # Which reports count.
    loaded = c7.load(folder, store := tmp_path / "store", role="cm")
    assert {(each["report"], each["day"]) for each in loaded.loaded} == usable
    needed = [
        (day, {("CE860", before), *((code, day) for code in ("CE860", "CE870", "CE890", "CE895"))})
        for before, day in pairwise(days)
    ]
    rolled = [each["date"] for each in c7.reconcile(folder, role="cm").checked if "since" in each]
    assert rolled == [day for day, reports in needed if reports <= usable]
    trades, rates = c7.trades(folder), c7.stats(folder)
    sound = {report for report in usable if all(each.level != "error" for each in c7.validate(counting[report]))}
    counted = [day for before, day in pairwise(days) if {("CE860", before), ("CE870", day)} <= sound]
    assert rates.days == counted
    assert (c7.trades(store), c7.stats(store).groups) == (trades, rates.groups)
    for day in days:
        morning = c7.morning(folder, day=day)
        assert (morning.pending is not None) == (("CE860", day) in usable)
        assert (morning.yesterday["settled"] is not None) == (("CE870", day) in usable)
        if morning.pending is None:
            with pytest.raises(c7.ReportError):
                list(c7.iter_rows(folder, report="CE860", day=day))
        else:
            assert open_quantities(morning.pending) == open_quantities(trades_in(counting["CE860", day], "pending"))
            assert open_quantities(c7.iter_rows(folder, report="CE860", day=day)) == open_quantities(morning.pending)

    # Each trade's open quantity and state, as of the last pending report that counts.
    last = max(day for code, day in usable if code == "CE860")
    morning, still_open = c7.morning(folder, day=last), [row for row in trades if row["state"] in PENDING_STATES]
    assert open_quantities(still_open, "open_quantity") == open_quantities(morning.pending) != {}
    states = {row["trdNum"]: row["state"] for row in still_open}
    for row in morning.pending:
        conditions = row["trdStat"] == "BIBL", row["age"] is not None, row["releaseStat"] in ("H", "P"), True
        assert states[row["trdNum"]] == PENDING_STATES[conditions.index(True)]
    books = "\n".join(["n,i,q", *(f"{row['trdNum']},{row['isin']},{row['open_quantity']}" for row in still_open)])
    mapping = {"against": "pending", "locale": "en_US", "columns": {"trdNum": "n", "isin": "i", "remQty": "q"}}
    matched = c7.match(folder, books.encode(), map=mapping, day=last)
    assert (matched.matched, matched.different, matched.only_report) == (len(still_open), [], [])
    number = random.Random(seed).choice(still_open)["trdNum"]
    events = c7.trace(folder, number, role="cm").events
    assert {(each["report"], each["date"]) for each in events} <= usable
    assert max(each["date"] for each in events if each["report"] == "CE860" and each["trdNum"] == number) == last
