// The one table of all pages. DataTables draws it, with its headings, pages, columns and export buttons. It gets one
// page of rows at a time from here, since loading all of them into it would take seconds and it cannot sort decimals exactly.
const SAME_AS_ABOVE = 0;
const ROWS_PER_PAGE = 100;

// Empty cells come last, whichever way a column is sorted.
function inOrder(direction) {
  return (a, b) => (a === null || b === null ? (a === null) - (b === null) : direction * (a < b ? -1 : a > b ? 1 : 0));
}

// "PENF//LACK PENF//LINK" is filtered and shown as LACK and LINK, and exported as it is.
const codesIn = text => Object.assign([...new Set(text.split(" ").map(each => each.split("/").at(-1)))], { text });

class Table {
  // `changed` is called after each change that the user makes to the view.
  constructor(section, changed) {
    const { about, rows } = JSON.parse(section.querySelector("script").textContent);
    Object.assign(this, { section, changed, about, rows, filters: new Map(), span: null, found: rows, matches: rows });
    // A row's first item is for its sums or its records, so a column's index is that of its cells and of DataTables.
    this.columns = about.columns.map((column, position) => ({
      ...column,
      index: position + 1,
      isShown: column.first,
      codes: new Map(Object.entries(column.codes)),
      labels: new Map(Object.entries(column.labels)),
      regional: new Map(Object.entries(column.regional)),
    }));
    this.firstColumns = this.shownColumns();
    rows.forEach((row, number) => {
      const above = rows[number - 1] ?? [];
      row.number = number;
      for (let index = 1; index <= this.columns.length; index++) {
        row[index] = (row[index] === SAME_AS_ABOVE ? above[index] : row[index]) ?? null;
      }
    });
    for (const { index } of this.columns.filter(column => column.hasSeveralCodes)) {
      for (const row of rows) row[index] &&= codesIn(row[index]);
    }
    if (about.sums) scaleAmounts(about.sums, rows);
    this.search = new Search(this.columns, rows);
    this.addControls();
    this.draw();
    this.describe(rows);
  }

  addControls() {
    this.input = element("input", { type: "search", placeholder: "Search a trade, code or amount (/)" });
    this.input.setAttribute("aria-label", `Search: ${this.about.title}`);
    let timer;
    this.input.addEventListener("input", () => {
      clearTimeout(timer);
      timer = setTimeout(() => {
        this.update();
        this.changed(true);
      }, 60);
    });
    this.status = element("output");
    this.clear = element("button", { type: "button", className: "link" }, "Show all");
    this.clear.addEventListener("click", () => {
      this.select({});
      this.changed();
      this.input.focus();
    });
    this.sums = element("div", { className: "wide", tabIndex: this.about.sums ? 0 : -1 });
    this.tools = element("div", { className: "tools" }, this.input, ...filterMenus(this), columnMenu(this));
    this.section.append(
      this.tools,
      element("div", { className: "summary" }, element("p", {}, this.status, " ", this.clear), this.sums),
    );
  }

  draw() {
    const heading = column => element("th", { scope: "col", title: `${column.meaning} (${column.name})`.trim() }, column.title);
    const first = element("th", { scope: "col" }, element("span", { className: "unseen" }, "All fields"));
    this.table = element("table", { className: "rows" }, element("thead", {}, element("tr", {}, first, ...this.columns.map(heading))));
    this.section.append(this.table);
    const opener = { data: null, orderable: false, type: "string", className: "opener" };
    this.drawn = new DataTable(this.table, {
      serverSide: true,
      ajax: (request, answer) => answer(this.pageOfRows(request)),
      columns: [
        { ...opener, render: (_, purpose, row) => (purpose === "display" ? this.opener(row) : "") },
        ...this.columns.map(column => this.columnOptions(column)),
      ],
      order: this.orderOf(this.about.sortBy),
      orderClasses: false,
      autoWidth: false,
      pageLength: ROWS_PER_PAGE,
      layout: { topStart: null, topEnd: null, bottomStart: "paging", bottomEnd: null },
      language: { zeroRecords: "Nothing matches." },
    });
    const buttons = new DataTable.Buttons(this.drawn, { buttons: exportButtons(this) });
    this.tools.append(buttons.container()[0]);
    this.section.querySelector(".dt-paging nav").setAttribute("aria-label", `Pages of ${this.about.title}`);
  }

  orderOf(names) {
    const order = names.map(name => [this.column(name.replace(/^-/, ""))?.index, name[0] === "-" ? "desc" : "asc"]);
    return order.filter(([index]) => index);
  }

  sorted() {
    let rows = this.matches;
    for (const { column: index, dir } of [...this.order].reverse().filter(each => each.dir)) {
      const column = this.columns[index - 1];
      const compare = inOrder(dir === "desc" ? -1 : 1);
      const keyed = rows.map(row => [this.sortKey(column, row[index]), row]);
      rows = keyed.sort(([a], [b]) => compare(a, b)).map(([, row]) => row);
    }
    return rows;
  }

  pageOfRows({ draw, start, length, order }) {
    const before = this.order && String(this.view().sortBy);
    this.order = order;
    if (before !== undefined && before !== String(this.view().sortBy) && !this.isOpening) this.changed();
    const rows = this.sorted();
    const data = length < 0 ? rows : rows.slice(start, start + length);
    return { draw, data, recordsTotal: this.rows.length, recordsFiltered: rows.length };
  }

  columnOptions(column) {
    const isNumber = column.kind === "number";
    return {
      data: column.index,
      type: "string",
      visible: column.isShown,
      defaultContent: "",
      className: isNumber ? "number" : "",
      orderSequence: isNumber ? ["desc", "asc", ""] : ["asc", "desc", ""],
      render: (cell, purpose, row) => (purpose === "display" && column.isShown ? this.cell(column, row) : ""),
    };
  }

  sortKey(column, cell) {
    if (cell === null) return null;
    if (column.kind !== "number") {
      // Trade 99 comes before trade 100.
      return String(cell).replace(/^\d+$/, digits => digits.padStart(40, "0"));
    }
    column.decimals ??= this.rows.reduce((most, row) => Math.max(most, decimalsOf(row[column.index])), 0);
    return scaled(cell, column.decimals);
  }

  cell(column, row) {
    const cell = row[column.index];
    if (column.name === this.about.opensRecords) {
      const button = element("button", { type: "button", className: "link" }, show(column, cell));
      button.dataset.link = JSON.stringify({ listing: "records", span: row[0] });
      return button;
    }
    const parts = valuesIn(cell).map(value => {
      const text = show(column, value);
      const classes = [column.filter && this.about.alarms.includes(value) ? "alarm" : "", text.length > 35 ? "long" : "", text.length > 60 ? "sentence" : ""];
      const title = column.codes.get(value) ? `${value}: ${column.codes.get(value)}` : "";
      return element("div", { className: classes.join(" "), title }, text);
    });
    return element("div", {}, ...parts);
  }

  opener(row) {
    const button = element("button", { type: "button", title: "All fields" });
    button.setAttribute("aria-label", "All fields");
    button.setAttribute("aria-expanded", "false");
    button.addEventListener("click", () => {
      const drawn = this.drawn.row(button.closest("tr"));
      const opens = !drawn.child.isShown();
      opens ? drawn.child(this.allFields(row), "fields").show() : drawn.child.hide();
      button.setAttribute("aria-expanded", String(opens));
    });
    return button;
  }

  // Each value narrows the list to the rows that share it.
  allFields(row) {
    const entries = this.columns.filter(column => row[column.index] !== null).map(column => {
      const buttons = valuesIn(row[column.index]).map(value => {
        const button = element("button", { type: "button", className: "link" }, nameOfValue(column, value));
        button.addEventListener("click", () => {
          this.filters.delete(column);
          this.choose(column, value, true);
          this.section.focus();
        });
        return element("dd", {}, button, " ", meaningOf(column, value));
      });
      return element("div", {}, element("dt", { title: column.meaning }, column.title), ...buttons);
    });
    return element("dl", {}, ...entries);
  }

  showColumn(column, isShown) {
    column.isShown = isShown;
    this.drawn.column(column.index).visible(isShown);
    this.drawn.draw(false);
    this.changed();
  }

  shownColumns() {
    return this.columns.filter(column => column.isShown).map(column => column.name);
  }

  column(name) {
    return this.columns.find(column => column.name === name);
  }

  valuesOf(column) {
    return new Set(this.rows.flatMap(row => row[column.index]));
  }

  // The rows that pass the search and the filters, apart from that of one column.
  matching(apartFrom) {
    const filters = [...this.filters].filter(([column]) => column !== apartFrom);
    const passes = row => filters.every(([column, wanted]) => valuesIn(row[column.index]).some(value => wanted.has(value)));
    const [first, end] = this.span ?? [0, this.rows.length];
    return this.found.filter(row => row.number >= first && row.number < end && passes(row));
  }

  choose(column, value, isChosen) {
    const wanted = this.filters.get(column) ?? new Set();
    isChosen ? wanted.add(value) : wanted.delete(value);
    wanted.size ? this.filters.set(column, wanted) : this.filters.delete(column);
    this.update();
    this.changed();
  }

  view() {
    const sorted = this.order.filter(({ dir }) => dir);
    return {
      search: this.input.value,
      where: Object.fromEntries([...this.filters].map(([column, wanted]) => [column.name, [...wanted]])),
      span: this.span,
      sortBy: sorted.map(({ column, dir }) => (dir === "desc" ? "-" : "") + this.columns[column - 1].name),
      columns: this.shownColumns(),
    };
  }

  open({ search = "", where = {}, span = null, sortBy = this.about.sortBy, columns = this.firstColumns }) {
    // A column that the report lacks has no row with the value.
    const columnOf = name => this.column(name) ?? { name, title: name, index: -1, codes: new Map(), labels: new Map(), regional: new Map() };
    this.filters = new Map(Object.entries(where).map(([name, values]) => [columnOf(name), new Set(values)]));
    this.span = span;
    this.input.value = search;
    for (const column of this.columns.filter(each => each.isShown !== columns.includes(each.name))) {
      column.isShown = !column.isShown;
      this.drawn.column(column.index).visible(column.isShown, false);
    }
    this.isOpening = true;
    this.drawn.order(this.orderOf(sortBy));
    this.update();
    this.isOpening = false;
  }

  // Shows the rows of a figure, with the columns that it is worked out from.
  select({ where, span, column, whole }) {
    this.open({ where, span, sortBy: this.view().sortBy, columns: [...this.shownColumns(), column, whole] });
  }

  update() {
    this.found = this.search.matches(this.input.value);
    this.matches = this.matching();
    this.drawn.draw();
    this.describe(this.matches);
  }

  conditions() {
    const query = this.input.value.trim();
    return [
      ...(this.span ? [`the group ${this.span[2]}`] : []),
      ...[...this.filters].map(([column, wanted]) => `${column.title} is ${[...wanted].map(value => nameOfValue(column, value)).join(" or ")}`),
      ...(query ? [`search for “${query}”`] : []),
    ];
  }

  describe(rows) {
    const conditions = this.conditions();
    const all = plural(this.rows.length, this.about.counts);
    this.status.textContent = conditions.length ? `${showNumber(String(rows.length))} of ${all}: ${conditions.join("; ")}` : all;
    this.clear.hidden = !conditions.length;
    this.section.classList.toggle("one-page", rows.length <= ROWS_PER_PAGE);
    this.sums.replaceChildren(...(this.about.sums && rows.length ? [sumsTable(this.about.sums, rows)] : []));
  }

  // A table's head is repeated on every sheet, so that is where the report, the day and the filter go.
  showForPrint(pageName) {
    this.drawn.page.len(-1).draw();
    const name = element("th", { colSpan: this.columns.length + 1 }, `${pageName}. ${this.about.title}: ${this.status.textContent}`);
    this.table.tHead.prepend((this.sheetName = element("tr", { className: "sheet-name" }, name)));
  }

  showForScreen() {
    this.sheetName?.remove();
    this.drawn.page.len(ROWS_PER_PAGE).draw();
  }
}
