"""Read, check, compare and write the XML reports of Eurex Clearing's C7 SCS.

The examples of all calls start from these lines. They script a sale of 100 shares, of which 40 settle on Wednesday.

>>> import pathlib
>>> import c7reports as c7
>>> week = c7.Scenario("2026-06-08", days=4)
>>> sale = week.sell(100, price="12.50", on=0).settle(40, on=2)
>>> paths = week.write("days", messages="theirs")
>>> report = week.report("CE860", on=2)

`REPORTS` maps the code of each report to its `Definition`. In signatures, `Path` and `Paths` also allow text, `Names`
is one name or several, and `Row` is a dict by tag.

These parameters mean the same in every call, unless the call says otherwise. A parameter that takes several names takes
a list, or one text with commas.

- `source`, `sources` and `reports` are the input: a path, bytes, a binary file or a `Report`. A file may be plain, zip
  or gzip, whatever its name. The type `Sources` also allows a folder or a list.
- `day` chooses reports by their day. It is a date, a pair of dates, `"FIRST..LAST"`, `"latest"` or `"previous"`.
- `report`, `member` and `env` choose reports by their code, their recipient and their environment, which is P for
  production or S for simulation. A code such as MT536 or PENA chooses SWIFT messages.
- `role` chooses the reports for a clearing member (cm), a settlement institution (si) or a trading member (tm).
- `layout` is a later release's XSDs, as files, a folder or a zip, or a family of your own.
- `plugin` is a Python file with your own rules and families. `rules` takes rules as objects, which cannot be sent to
  worker processes and so run in one process.
- `ignore` names the rules whose findings are passed over.
- `input_encoding` is the encoding of a file that states none or a wrong one, such as cp1252.
- `message_type` is the type of SWIFT messages that have no envelope, such as MT545.
- `target` is a path or a binary file, which is written whole or not at all. Its suffix picks the format, unless `to`
  names one. A name that ends in .zip or .gz is packed.
- `locale` is a language and a country, such as de_DE. It says how numbers and dates are spelt in a table or a page.
- `register` is an SQLite file that keeps breaks from run to run. Only unexplained breaks then fail the run.
- `jobs` is the number of files that are read at once, each in a process of its own.
- `progress` is called with the number of files that are done, and with their total.
- `config` is a settings file. It gives the arguments that the call leaves out, required ones too.
"""

import lazy_loader

__version__ = "3.0.0"

# The public names stand in __init__.pyi. Each is imported when it is first used, so that the command starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
