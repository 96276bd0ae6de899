"""The options that several subcommands share."""

import os
from collections import Counter
from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Any], Any]


class Command(click.Command):
    """Left alone, click would silently keep only the last value of an option that takes one."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(given).items():
            if count > 1 and isinstance(option, click.Option) and not (option.multiple or option.is_flag):
                raise click.UsageError(f"{'/'.join(option.opts)} takes one value, and is given {count} times", ctx)
        return super().parse_args(ctx, args)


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
map_option = click.option("--map", metavar="TOML", help="How the columns of your books line up with the reports.")
message_type_option = click.option(
    "--message-type", metavar="MT", help="The type of SWIFT messages without an envelope, such as MT545."
)
day_role_and_report_options = together(
    click.option("--day", metavar="DAY", help="Take only this day: YYYY-MM-DD, FIRST..LAST, latest or previous."),
    click.option(
        "--role",
        type=click.Choice(["cm", "si", "tm"], case_sensitive=False),
        help="Take only the reports for a clearing member, a settlement institution or a trading member.",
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
