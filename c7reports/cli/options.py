"""The options that several commands share."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import click

from c7reports.api.configurable import may_be_a_pattern
from c7reports.api.outputs import OUTPUTS
from c7reports.files.output import refuse_to_replace

Decorator = Callable[[Any], Any]
_CONFIG_VARIABLE = "C7REPORTS_CONFIG"


class Command(click.Command):
    """A subcommand. It takes a settings file, and refuses a second value for an option that takes one."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        about = f"Take paths and options from this TOML file.  [default: ${_CONFIG_VARIABLE}]"
        self.params.append(click.Option(["--config"], metavar="FILE", expose_value=False, help=about))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if sys.platform == "win32" and not set("~*?").isdisjoint("".join(args)):
            args = self._with_paths_expanded(ctx, args)
        parsed, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(given).items():
            if count > 1 and isinstance(option, click.Option) and not (option.multiple or option.is_flag):
                raise click.UsageError(f"{'/'.join(option.opts)} takes one value, and is given {count} times", ctx)
        file = parsed.get("config", os.environ.get(_CONFIG_VARIABLE) or None)
        if self.get_help_option(ctx) in given or (file is None and not may_be_a_pattern(args)):
            return super().parse_args(ctx, args)
        from c7reports.cli.settings import parse_with_settings

        return parse_with_settings(ctx, args, parsed, file, super().parse_args)

    def _with_paths_expanded(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Expand ~, * and ? in paths, which Windows' shells leave to the program. Click would change other text too."""
        import glob

        from c7reports.api.day_paths import paths_in
        from c7reports.api.settings_keys import Key

        parsed = self.make_parser(ctx).parse_args(list(args))[0]
        names = [str(each.name) for each in self.params if Key("", self, each).is_path]
        paths = [path for name in names for path in paths_in(parsed.get(name))]

        def expanded(path: str) -> list[str]:
            path = os.path.expanduser(path)
            return sorted(glob.glob(path.replace("[", "[[]"), recursive=True)) or [path]

        return [each for arg in args for each in (expanded(arg) if arg in paths else [arg])]


def command(short_help: str) -> Callable[[Callable[..., Any]], Command]:
    return click.command(cls=Command, short_help=short_help)


def together(*options: Decorator) -> Decorator:
    def add(function: Any) -> Any:
        for option in reversed(options):
            function = option(function)
        return function

    return add


catalog_options = together(
    click.option(
        "--layout",
        multiple=True,
        metavar="XSD",
        help="Read by a later release's schemas: a file, a folder or Eurex's zip. May be repeated.",
    ),
    click.option("--plugin", multiple=True, metavar="FILE", help="A Python file with your own reports and rules."),
)
input_encoding_option = click.option(
    "--input-encoding", metavar="NAME", help="The input's encoding, such as cp1252, if it states none or a wrong one."
)
reading_options = together(catalog_options, input_encoding_option)
ignore_option = click.option(
    "--ignore", multiple=True, metavar="RULE", help="Pass over a rule that raises a false alarm. May be repeated."
)
register_option = click.option(
    "--register",
    metavar="FILE",
    help="Keep the breaks in this SQLite file, which is made if it is absent. Explained ones no longer give status 1.",
)
map_option = click.option("--map", metavar="TOML", help="How the columns of your books line up with the reports.")
message_type_option = click.option(
    "--message-type", metavar="MT", help="The type of SWIFT messages without an envelope, such as MT545."
)
day_role_and_report_options = together(
    click.option("--day", metavar="DAY", help="Take only this day: YYYY-MM-DD, FIRST..LAST, latest or previous."),
    click.option(
        "--role",
        multiple=True,
        metavar="cm|si|tm",
        help="Take only the reports for a clearing member, a settlement institution or a trading member. May be "
        "repeated.",
    ),
    click.option("--report", multiple=True, metavar="CODE,CODE", help="Take only these reports. May be repeated."),
)
ENVIRONMENTS = click.Choice(["P", "S"])
choosing_options = together(
    day_role_and_report_options,
    click.option("--member", multiple=True, metavar="ID,ID", help="Take only the reports of these recipients."),
    click.option("--env", type=ENVIRONMENTS, help="Take only production or simulation."),
)


def format_option(*forms: str, help: str = "[default: text]") -> Decorator:
    return click.option("--format", "form", type=click.Choice(forms), help=help)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


jobs_option = click.option(
    "--jobs",
    type=click.IntRange(1),
    default=core_count,
    metavar="N",
    help="Files to read at once.  [default: one per core]",
)


list_options = together(
    click.option("--no-separators", is_flag=True, help="Text: no thousands separators."),
    click.option("--page-length", type=int, metavar="LINES", help="Text: break into pages."),
    click.option(
        "--encoding", metavar="NAME", help="Text: write this encoding, such as cp1252 or cp037, and not UTF-8."
    ),
    click.option("--newline", type=click.Choice(["lf", "crlf"], case_sensitive=False), help="Text: how lines end."),
)
output_options = together(
    click.option(
        "-o",
        "--output",
        metavar="OUT",
        help="The file to write, packed if it ends in .zip or .gz; standard output without it.",
    ),
    click.option("--to", type=click.Choice(list(OUTPUTS)), help="The format, if OUT's suffix does not tell."),
    click.option("--namespace", metavar="URI", help="XML: write this namespace."),
    click.option("--pad", is_flag=True, help="XML: pad text to its field's length."),
    click.option("--sign", type=click.Choice(["prefix", "suffix"]), help="Text: where a total's sign stands."),
    list_options,
    click.option("--totals", is_flag=True, help="Tables: the totals in place of the records."),
    click.option("--bic", help="MT536, MT518 and MT512: the member's BIC."),
    click.option("--ccp-account", metavar="ACCOUNT", help="MT518 and MT512: the clearing house's account."),
)
row_options = together(
    click.option("--locale", help="CSV and HTML: numbers and dates for a region, such as de_DE."),
    click.option(
        "--where",
        multiple=True,
        metavar="TAG=VALUE",
        help="Keep only these records; also !=, >, >=, < and <=, in quotes. A tag repeated with = allows several "
        "values, and codes may have commas between them. All other conditions must hold together.",
    ),
    click.option("--columns", multiple=True, metavar="TAG,TAG", help="Tables, lists and pages: only these columns."),
    click.option(
        "--sort-by",
        multiple=True,
        metavar="-TAG,TAG",
        help="Tables, lists and pages: this order, descending with a -. This holds the rows in memory.",
    ),
)
presenting_options = together(
    output_options,
    row_options,
    click.option("--view", metavar="NAME", help="Text: list (a line per record), or a print layout such as CE260."),
    click.option(
        "--split-by", metavar="TAG", help="Write a file for each value into the folder OUT; text without --to."
    ),
)


def given_options(no_separators: bool, **options: Any) -> dict[str, Any]:
    """Drop the options that were left out, which only some outputs have."""
    given = {name: value for name, value in options.items() if value is not None and value is not False and value != ()}
    return given | {"separators": False} if no_separators else given


briefing_options = together(
    click.option("-o", "--output", metavar="OUT", help="Also write a page (.html), a workbook (.xlsx), .json or .txt."),
    format_option("text", "json", help="For standard output.  [default: text]"),
    click.option("--locale", help="The page's numbers and dates for a region, such as de_DE."),
)


def check_output(output: str | None, locale: str | None, inputs: Iterable[object]) -> None:
    """Refuse a wrong output before the work, which may take minutes."""
    from c7reports.operations.result import Result

    is_page = output not in (None, "-") and Result.format_for(output) == "html"
    if locale and not is_page:
        raise click.UsageError("--locale is for the page; add -o page.html")
    refuse_to_replace(output, inputs)
