"""Describes the public surface as of version 3.0.0. What that version gave is stored as surface.json."""

import hashlib
import inspect
import json
import re

import surface
import surface_2
from support import ROOT, run_here

import c7reports as c7
from c7reports import define, types

COMMANDS = [
    ["validate", "days", "--strict"],
    ["morning", "days", "--match", "theirs/statements", "--register", "breaks.db"],
    ["reconcile", "days"],
    ["trace", "days", "100256", "--match", "theirs/statements"],
    ["stats", "days"],
    ["stats", "days", "--method", "csdr"],
    ["match", "days", "theirs/notes", "theirs/statements"],
    ["match", "week", *surface_2.BOOKS, "--register", "books.db"],
    ["penalties", "days", "theirs"],
    ["load", "days", "--into", "history/"],
]
LISTS = [["trades", "days"], ["breaks", "books.db"], ["breaks", "books.db", "1"]]


def names():
    return {module.__name__: sorted(module.__all__) for module in (c7, define, types)}


def calls():
    """The parameters of each public function, and of each method that the reference shows."""
    public = {name: getattr(module, name) for module in (types, define, c7) for name in module.__all__}
    public["Result"] = c7.Morning  # the reference shows under that name what all results have
    reference = (ROOT / "docs" / "reference" / "library.md").read_text("utf-8")
    for owner, method in re.findall(r"^#### (\w+)\.(\w+)$", reference, re.MULTILINE):
        public[f"{owner}.{method}"] = getattr(public[owner], method, None)
    return {name: surface.parameters(each) for name, each in public.items() if inspect.isfunction(each)}


def write_days(folder):
    """Days with repos, and their messages."""
    codes = "CB830,CD850,CE860,CE870,CE890,CE895"
    c7.write_samples(folder / "days", codes, days=4, trades=10, release="5.5", messages=folder / "theirs")


def sample_digests(folder):
    files = sorted(path for name in ("days", "theirs") for path in (folder / name).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def commands(folder):
    """The status and the JSON keys of each command."""
    c7.write_samples(folder / "week", "CE860", days=5, trades=10)
    found = {}
    for arguments in COMMANDS:
        status, out, said = run_here(*arguments, "--format", "json", cwd=folder)
        assert out, said
        name = " ".join(getattr(each, "name", each) for each in arguments)
        found[name] = {"status": status, "keys": sorted(surface.key_paths(json.loads(out)))}
    for arguments in LISTS:
        status, out, _ = run_here(*arguments, "--to", "jsonl", cwd=folder)
        found[" ".join(arguments)] = {"status": status, "keys": list(json.loads(out.splitlines()[0]))}
    return found
