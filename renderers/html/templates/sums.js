// The sums of the matching rows, per currency. A row starts with its line of sums, its trade and its amounts.
function scaleAmounts(sums, rows) {
  sums.decimals = rows.reduce((most, [summed]) => Math.max(most, ...summed.slice(2).map(decimalsOf)), 2);
  for (const [summed] of rows) {
    for (let index = 2; index < summed.length; index++) summed[index] &&= scaled(summed[index], sums.decimals);
  }
}

function sumsTable(sums, rows) {
  const { decimals } = sums;
  const lines = new Map();
  for (const [[name, trade, ...amounts]] of rows) {
    if (!lines.has(name)) lines.set(name, { count: 0, unknown: 0, seen: new Set(), totals: sums.titles.map(() => 0n) });
    const line = lines.get(name);
    if (trade !== null && line.seen.has(trade)) continue;
    line.seen.add(trade);
    line.count++;
    if (amounts.includes(null)) line.unknown++;
    else amounts.forEach((amount, index) => (line.totals[index] += amount));
  }
  const number = (tag, text) => element(tag, { className: "number" }, text);
  const counted = `${sums.counts[0].toUpperCase()}${sums.counts.slice(1)}s`;
  const headings = [element("th", {}, "Sums"), ...[counted, ...sums.titles].map(title => number("th", title))];
  const body = [...lines.keys()].sort().map(name => {
    const { count, unknown, totals } = lines.get(name);
    const amounts = totals.map((total, index) => showNumber(unscaled(total, decimals), sums.signed.includes(sums.titles[index])));
    const leftOut = unknown ? [element("td", { className: "note" }, `leaves out ${showNumber(String(unknown))} without a side, an amount or one currency`)] : [];
    const figures = [showNumber(String(count)), ...amounts].map(text => number("td", text));
    return element("tr", {}, element("th", { scope: "row" }, sums.regional[name] ?? name), ...figures, ...leftOut);
  });
  return element("table", { className: "sums" }, element("thead", {}, element("tr", {}, ...headings)), element("tbody", {}, ...body));
}
