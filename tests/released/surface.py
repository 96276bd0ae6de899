"""Describes the public surface of the installed version. What 1.0.0 gave is stored as surface.json."""

import hashlib
import inspect
import json
from pathlib import Path

import c7reports as c7
from c7reports import define
from c7reports.api.configurable import REQUIRED
from c7reports.cli import command
from c7reports.model.rules import Rule

DATA = Path(__file__).parent.parent / "data"
DAYS = DATA / "days"
CE860 = DATA / "examples" / "ce860.xml"
LATER = DATA / "later-release"


def parameters(function):
    """Each parameter's position, or None for a keyword, and its default."""
    found = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            plain = isinstance(each.default, str | int | None) or each.default == ()
            default = "required" if each.default in (each.empty, REQUIRED) else repr(each.default) if plain else "given"
            found[each.name] = [None if each.kind is each.KEYWORD_ONLY else position, default]
    return found


def calls():
    functions = {name: getattr(c7, name) for name in c7.__all__ if inspect.isfunction(getattr(c7, name))}
    functions |= {"Problem": c7.Problem, "ReportError": c7.ReportError.__init__}
    functions |= {f"Report.{name}": getattr(c7.Report, name) for name in ("filter", "to_xml", "to_text", "write")}
    functions |= {f"model.{name}": getattr(define, name) for name in ("Field", "Records", "Sum", "Total", "family")}
    functions |= {"Rule.ascending": Rule.ascending}
    return {name: parameters(function) for name, function in functions.items()}


def flags():
    return {
        name: {
            flag: {"value": not option.is_flag, "choices": list(getattr(option.type, "choices", ()))}
            for option in subcommand.params
            for flag in option.opts
            if flag.startswith("-")
        }
        for name, subcommand in command.commands.items()
    }


def results():
    before = DAYS / "00RPTCE860ABCFR20210928.XML"
    changed = CE860.read_bytes().replace(b"<remQty>27520", b"<remQty>27521").replace(b"Isin>+2", b"Isin>+3")
    days = [path for path in sorted(DAYS.iterdir()) if path.name not in (CE860_OF_THE_29TH, CE890_OF_THE_1ST)]
    return {
        "read": c7.read(CE860),
        "validate": c7.validate([changed]),
        "diff": c7.diff(before, changed, all=True),
        "diff of schemas": c7.diff("CE860", LATER / "ce860.xsd"),
        "reconcile": c7.reconcile([*days, changed]),
        "trace": c7.trace(DAYS, 100021),
    }


CE860_OF_THE_29TH, CE890_OF_THE_1ST = "00RPTCE860ABCFR20210929.XML", "00RPTCE890ABCFR20211001.XML"
RESULT_ATTRIBUTES = {
    "read": "code header namespace rows totals filter to_xml to_text write",
    "validate": "failed checked skipped format append",
    "diff": "added removed changed header totals unchanged to_json to_html",
    "diff of schemas": "changes notes sides to_json to_html",
    "reconcile": "breaks explained unchecked checked manual notes to_json",
    "trace": "events unread to_json",
}


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for each in value for found in key_paths(each, f"{path}[]")}
    if isinstance(value, dict):
        return {found for key, each in value.items() for found in key_paths(each, f"{path}.{key}")} | {path}
    return {path}


def json_keys():
    texts = {
        name: result.format("json") if name == "validate" else result.to_json()
        for name, result in results().items()
        if name != "read"
    }
    return {name: sorted(key_paths(json.loads(text))) for name, text in texts.items()}


def sample_digests():
    digests = {}
    for code in c7.REPORTS:
        for seed in (1, 7):
            report = c7.sample(code, seed, trades=60)
            digests[f"{code} {seed}"] = hashlib.sha256(report.to_xml() + report.to_text().encode()).hexdigest()
    return digests


def surface():
    return {
        "names": sorted(c7.__all__),
        "calls": calls(),
        "flags": flags(),
        "json": json_keys(),
        "reports": {code: [each.name, each.family, list(each.columns)] for code, each in c7.REPORTS.items()},
        "samples": sample_digests(),
    }


def lost_names(released, now):
    """The public names that are gone, by module."""
    return {module: lost for module, names in released.items() if (lost := set(names) - set(now[module]))}


def changed_arguments(released, now):
    """The arguments of each call that have another place or default, are gone, or are new and required."""
    changed = {
        name: [each for each, was in arguments.items() if now[name].get(each) != was]
        + [each for each, (_, default) in now[name].items() if each not in arguments and default == "required"]
        for name, arguments in released.items()
    }
    return {name: arguments for name, arguments in changed.items() if arguments}


def changed_flags(released):
    """The flags that are gone, have lost a choice, or no longer take or go without a value."""

    def is_kept(was, now):
        return now and now["value"] == was["value"] and set(was["choices"]) <= set(now["choices"] or was["choices"])

    now = flags()
    return [
        f"{name} {flag}"
        for name, own in released.items()
        for flag, was in own.items()
        if not is_kept(was, now[name].get(flag))
    ]


def changed_commands(released, now):
    """The commands that end with another status or have lost a JSON key, with today's status and those keys."""
    lost = {name: set(was["keys"]) - set(now[name]["keys"]) for name, was in released.items()}
    return {
        name: (now[name]["status"], lost[name])
        for name, was in released.items()
        if lost[name] or now[name]["status"] != was["status"]
    }
