"""Every command and call takes a settings file, and the file reaches every option."""

import inspect
import json
import re

import click
import pytest

import c7reports as c7
from c7reports import cli
from c7reports.api.configurable import COMMAND_OF_CALL, HEADER_TAGS, KEY_OF_PARAMETER
from c7reports.api.settings_keys import keys_of

COMMANDS = cli.command.commands
CALLS = [name for name in c7.__all__ if COMMAND_OF_CALL.get(name, name) in COMMANDS]
OF_THE_OUTPUT = {"output", "format", "to", "locale", "no_separators", "page_length", "encoding", "newline"}
# Where a call does less than its command.
NOT_IN_THE_CALL = {
    "sample": {"codes", "days", "zip", "messages"},
    "xsd": {"codes"},
    "diff_schemas": {"all", "layout", "input_encoding"},
    "build": {*HEADER_TAGS, "namespace", "pad", "sign", "totals", "bic", "ccp_account"},
}


def example(key, folder):
    """Return a value for a key as TOML has it, and as it is typed."""
    kind = key.parameter.type
    if isinstance(kind, click.Choice):
        return kind.choices[-1], kind.choices[-1]
    if isinstance(kind, click.types.BoolParamType):
        return True, None
    if isinstance(kind, click.types.IntParamType) or key.name == "buy_in_days":
        return 7, "7"
    name = f"{key.name}.html"
    return name, str(folder / name) if key.is_path else name


def parsed(name, arguments):
    with COMMANDS[name].make_context(
        name, arguments, click.Context(cli.command, **cli.command.context_settings)
    ) as context:
        return context.params


@pytest.mark.parametrize("name", COMMANDS)
def test_a_file_gives_what_the_command_line_gives(name, tmp_path):
    keys = keys_of(COMMANDS[name])
    assert len(keys) == len(COMMANDS[name].params) - 1  # all but --config
    lines, typed = [f"[{name}]"], []
    for key in keys.values():
        in_file, text = example(key, tmp_path)
        if key.name in ("to", "format") and "html" in key.parameter.type.choices:  # which has a locale
            in_file = text = "html"
        lines.append(f"{key.name} = {json.dumps(in_file)}")
        typed += [f"--{key.name.replace('_', '-')}"] if isinstance(key.parameter, click.Option) else []
        typed += [text] if text else []
    (tmp_path / "all.toml").write_text("\n".join(lines))
    assert parsed(name, ["--config", str(tmp_path / "all.toml")]) == parsed(name, typed)


@pytest.mark.parametrize("name", CALLS)
def test_a_call_takes_config_and_has_a_keyword_for_each_key(name, tmp_path):
    call, keys = getattr(c7, name), keys_of(COMMANDS[COMMAND_OF_CALL.get(name, name)])
    parameters = inspect.signature(call).parameters
    assert parameters["config"].kind is inspect.Parameter.KEYWORD_ONLY
    required = [each.name for each in parameters.values() if each.default is each.empty and each.name != "options"]
    assert required == (["code"] if name in ("sample", "xsd") else [])
    (tmp_path / "wrong.toml").write_text("membr = 1")
    with pytest.raises(c7.ReportError, match="membr: there is no such key"):
        call(*["CE860"] * len(required), config=tmp_path / "wrong.toml")
    if "options" not in parameters:
        reached = {KEY_OF_PARAMETER.get(each, each) for each in parameters}
        assert set(keys) - reached - OF_THE_OUTPUT - NOT_IN_THE_CALL.get(name, set()) == set()


def test_each_command_has_a_call():
    assert set(COMMANDS) - set(CALLS) == {"explain"}


def test_an_option_that_the_library_takes_as_a_path_is_one_in_the_file():
    for name in CALLS:
        keys = keys_of(COMMANDS[COMMAND_OF_CALL.get(name, name)])
        for parameter in inspect.signature(getattr(c7, name)).parameters.values():
            key = keys.get(KEY_OF_PARAMETER.get(parameter.name, parameter.name))
            if key and re.search("Path|Source", str(parameter.annotation)):
                assert key.is_path, f"{name}: give {key.name} a metavar such as FILE"
