"""Describes what version 2.0.0 added to the public surface. What that version gave is stored as surface.json."""

import hashlib
import inspect
import json
import shutil

import surface
from support import DAYS, ROOT, run_here

import c7reports as c7
from c7reports import define, types

CE870 = "00RPTCE870ABCFR20210929.XML"
BOOKS = [ROOT / "examples" / "books.csv", "--map", ROOT / "examples" / "books.toml"]


def calls():
    functions = {name: getattr(c7, name) for name in c7.__all__ if inspect.isfunction(getattr(c7, name))}
    functions |= {f"define.{name}": getattr(define, name) for name in ("rule", "family", "Records", "Total", "Nested")}
    functions |= {f"{name}.write": getattr(c7, name).write for name in ("Morning", "Match", "Stats", "Trades")}
    return {name: surface.parameters(function) for name, function in functions.items()}


def names():
    own_types = [name for name in vars(types) if name[0].isupper() and name not in ("Decimal", "Literal", "TypedDict")]
    return {"c7reports": sorted(c7.__all__), "define": sorted(define.__all__), "types": sorted(own_types)}


def write_inputs(folder):
    """Good days with their messages, and days with a wrong amount, a missing report and a broken one."""
    codes = "CB830,CD850,CE860,CE870,CE890,CE895"
    c7.write_samples(folder / "week", codes, days=5, trades=10, messages=folder / "messages")
    for name in ("good", "wrong", "lacking", "broken"):
        shutil.copytree(DAYS, folder / name)
    newest = folder / "wrong" / "00RPTCE860ABCFR20211001.XML"
    newest.write_bytes(newest.read_bytes().replace(b"<remAmnt>", b"<remAmnt>1", 1))
    (folder / "lacking" / CE870).unlink()
    (folder / "broken" / CE870).write_bytes((DAYS / CE870).read_bytes()[:3000])


COMMANDS = [
    *([command, days] for command in ("validate", "morning", "stats") for days in ("good", "wrong", "broken")),
    *(["reconcile", days, "--fail-on", level] for days in ("good", "lacking") for level in ("break", "unchecked")),
    ["reconcile", "wrong"],
    ["reconcile", "good/00RPTCE860ABCFR20211001.XML", "--fail-on", "break"],
    ["morning", "good", "--day", "2021-10-01"],
    ["morning", "wrong", "--day", "2021-10-01"],
    ["morning", "broken", "--day", "2021-09-29"],
    ["morning", "week", "--match", "messages"],
    ["stats", "lacking", "--by", "isin"],
    ["trace", "good", "100021"],
    ["trace", "good", "987654321"],
    ["match", "week", "messages"],
    ["match", "week", *BOOKS],
    ["match", "good", "messages"],
    ["load", "good", "--into", "good.duckdb"],
    ["load", "broken", "--into", "broken-store/"],
    ["validate", "nowhere"],
]


def commands(folder):
    """The status and the JSON keys of each command."""
    found = {}
    for arguments in COMMANDS:
        status, out, _ = run_here(*arguments, "--format", "json", cwd=folder)
        keys = sorted(surface.key_paths(json.loads(out))) if out else []
        found[" ".join(getattr(each, "name", each) for each in arguments)] = {"status": status, "keys": keys}
    for days in ("good", "lacking"):
        status, out, _ = run_here("trades", days, "--to", "jsonl", cwd=folder)
        found[f"trades {days}"] = {"status": status, "keys": list(json.loads(out.splitlines()[0]))}
    return found


def sample_digests(folder):
    """Of each file that `sample` writes for a seed, messages included."""
    c7.write_samples(folder / "reports", seed=7, days=4, trades=15, rare_cases=True, messages=folder / "messages")
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def morning_json():
    """The files' names are relative, so that the result is the same in any checkout."""
    out = run_here("morning", "days", "--day", "2021-10-01", "--format", "json", cwd=DAYS.parent)[1]
    return json.loads(out.replace("days\\\\", "days/"))  # as Windows spells a path
