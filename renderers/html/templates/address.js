// The view as the part of the address after #: the list that is shown, and each list's search, filters, order and columns.
// An example is #list=fails&fails.search=late&fails.is.cause=ours&fails.sort=-age.
function addressOf(shown, tables) {
  const address = new URLSearchParams({ list: shown });
  for (const table of tables) {
    const add = (key, values) => values.forEach(value => address.append(`${table.section.id}.${key}`, value ?? ""));
    const { search, where, span, sortBy, columns } = table.view();
    add("search", search ? [search] : []);
    for (const [name, values] of Object.entries(where)) add(`is.${name}`, values);
    add("group", span ?? []);
    if (String(sortBy) !== String(table.about.sortBy)) add("sort", sortBy.length ? sortBy : [""]);
    if (String(columns) !== String(table.firstColumns)) add("column", columns);
  }
  return `#${address}`;
}

function viewIn(address, list) {
  const all = key => (address.has(`${list}.${key}`) ? address.getAll(`${list}.${key}`) : undefined);
  const start = `${list}.is.`;
  const filters = [...address.keys()].filter(key => key.startsWith(start));
  const [first, end, name] = all("group") ?? [];
  return {
    search: all("search")?.[0],
    where: Object.fromEntries(filters.map(key => [key.slice(start.length), address.getAll(key).map(value => value || null)])),
    span: end && [Number(first), Number(end), name ?? ""],
    sortBy: all("sort"),
    columns: all("column"),
  };
}
