// The menus above a table: a filter with counts for each coded column, and the choice of columns.
function checkbox(checked, onChange, ...label) {
  const box = element("input", { type: "checkbox", checked, onchange: () => onChange(box.checked) });
  return element("label", {}, box, ...label);
}

// Its content is made when it opens, so that counts are those of that moment.
function menu(title, content) {
  const body = element("div", { className: "choices" });
  const made = element("details", { className: "menu" }, element("summary", {}, title), body);
  made.firstChild.addEventListener("click", () => {
    if (made.open) return;
    body.replaceChildren(...content());
    body.classList.toggle("leftward", made.getBoundingClientRect().left > innerWidth / 2);
  });
  return made;
}

function nameOfValue(column, value) {
  if (value === null) return "(empty)";
  const label = column.labels.get(value);
  return label && label !== value.toLowerCase() ? `${label} (${value})` : show(column, value);
}

function meaningOf(column, value) {
  const meaning = column.codes.get(value) ?? "";
  return element("small", {}, meaning === column.labels.get(value) ? "" : meaning);
}

function filterChoices(table, column) {
  const counts = new Map([...table.valuesOf(column)].sort().map(value => [value, 0]));
  for (const row of table.matching(column)) {
    for (const value of valuesIn(row[column.index])) counts.set(value, counts.get(value) + 1);
  }
  return [...counts].map(([value, count]) =>
    checkbox(
      table.filters.get(column)?.has(value) ?? false,
      checked => table.choose(column, value, checked),
      element("span", {}, nameOfValue(column, value), " ", meaningOf(column, value)),
      element("span", { className: "count" }, showNumber(String(count))),
    ),
  );
}

function filterMenus(table) {
  const [atHand, others] = [true, false].map(first => table.columns.filter(each => each.filter && each.first === first));
  const menus = atHand.map(column => menu(column.title, () => filterChoices(table, column)));
  const more = others.map(column => Object.assign(menu(column.title, () => filterChoices(table, column)), { hidden: true }));
  const button = element("button", { type: "button", hidden: !more.length }, "More filters");
  button.addEventListener("click", () => {
    more.forEach(each => (each.hidden = false));
    button.hidden = true;
    more[0].firstChild.focus();
  });
  return [...menus, ...more, button];
}

function columnMenu(table) {
  const choice = column => {
    const tag = column.name === column.title || column.name.includes(" ") ? "" : column.name;
    const label = element("span", {}, column.title, " ", element("small", {}, tag));
    return checkbox(column.isShown, checked => table.showColumn(column, checked), label);
  };
  return menu("Columns", () => table.columns.map(choice));
}

function closeMenus(except) {
  for (const open of document.querySelectorAll(".menu[open]")) open.open = open.contains(except);
}
