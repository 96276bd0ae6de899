"""What a written page holds, read without a browser."""

import json
from decimal import Decimal
from typing import NamedTuple

from lxml import html


class Figure(NamedTuple):
    text: str
    link: dict | None
    is_number: bool


class List:
    def __init__(self, section):
        scripts = section.xpath("script/text()")
        data = json.loads(scripts[0]) if scripts else {"about": {"columns": [], "sums": None}, "rows": []}
        self.about, self.rows, row = data["about"], [], {}
        self.columns = {column["name"]: column for column in self.about["columns"]}
        for summed, *cells in data["rows"]:  # 0 stands for the cell above
            row = {name: row.get(name) if cell == 0 else cell for name, cell in zip(self.columns, cells, strict=False)}
            self.rows.append(row | {"summed": summed})

    def selected(self, link):
        def passes(row, name, wanted):
            return not set(wanted).isdisjoint(row[name] if isinstance(row.get(name), list) else [row.get(name)])

        first, end, _ = link.get("span") or (0, len(self.rows), "")
        where = link.get("where", {}).items()
        return [row for row in self.rows[first:end] if all(passes(row, *each) for each in where)]

    def once_per_trade(self, rows):
        trades = {}
        for number, row in enumerate(rows):
            trade = row["summed"][1] if self.about["sums"] else None
            trades.setdefault(("row", number) if trade is None else trade, row)
        return list(trades.values())

    def values(self, rows, name):
        """Of a column, or of one of the sums above the list."""
        if name in self.columns:
            return [Decimal(row.get(name) or 0) for row in rows]
        return [Decimal(row["summed"][2 + self.about["sums"]["titles"].index(name)] or 0) for row in rows]


class PageData:
    def __init__(self, text):
        self.root = html.fromstring(text)
        self.lists = {each.get("id"): List(each) for each in self.root.find_class("list")}

    def text(self, name):
        """Of all elements of a class."""
        return " ".join(" ".join(each.itertext()) for each in self.root.find_class(name))

    def figures(self):
        for each in self.root.xpath(
            "//*[contains(@class, 'panel')]//*[self::td or @class='headline']/*[not(@aria-hidden)]"
        ):
            link = each.get("data-link")
            yield Figure(each.text or "", link and json.loads(link), each.getparent().get("class") == "number")

    def shown_texts(self):
        """All but the cells of numbers, dates, codes and ids, which the script formats."""
        yield from self.root.xpath("//title/text() | //main//*[not(self::script)]/text()")
        for each in self.lists.values():
            for name, column in each.columns.items():
                texts = (row.get(name) for row in each.rows if column["kind"] == "text")
                yield from (column["regional"].get(text, text) for text in texts if isinstance(text, str))
            if sums := each.about["sums"]:
                yield from (sums["regional"].get(row["summed"][0], row["summed"][0]) for row in each.rows)
