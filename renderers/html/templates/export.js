// A list's matching rows as text, in the shown columns and order. The cells are spelled as `render` spells a CSV's.
const FORMULA = new RegExp(EXPORT.formula);
const CHANGED_BY_A_SPREADSHEET = new RegExp(EXPORT.changedBySpreadsheet, "i");

const asExcelText = text => `="${text}"`;

function exportedNumber(text, scale) {
  const decimals = Math.max(scale, decimalsOf(text));
  const plain = unscaled(scaled(text, decimals), decimals);
  if (!EXPORT.isRegional) return plain;
  const digits = plain.replace(/\D/g, "").replace(/^0+|0+$/g, "").length;
  const regional = plain.replace(".", REGION.point);
  return digits > EXPORT.mostDigits ? asExcelText(regional) : regional;
}

function exportedText(text) {
  if (FORMULA.test(text)) return `'${text}`;
  return EXPORT.isRegional && CHANGED_BY_A_SPREADSHEET.test(text) ? asExcelText(text) : text;
}

function exportedCell(column, cell) {
  if (cell === null) return "";
  const text = cell.text ?? valuesIn(cell).join(" ");
  if (column.kind === "number" && DECIMAL.test(text)) return exportedNumber(text, column.scale);
  return column.kind === "date" && /^\d{4}-\d\d-\d\d$/.test(text) ? showDate(text) : exportedText(text);
}

function exported(table, delimiter) {
  const columns = table.columns.filter(column => column.isShown);
  const quoted = text => (text.includes(delimiter) || /["\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const lines = [
    columns.map(column => column.name),
    ...table.sorted().map(row => columns.map(column => exportedCell(column, row[column.index]))),
  ];
  // A row of one empty cell is quoted, or it would be taken for a blank line.
  return lines.map(cells => `${cells.map(quoted).join(delimiter) || '""'}\r\n`).join("");
}

// DataTables' buttons save the file and fill the clipboard. It knows only one page of rows, so the text is ours.
function exportButtons(table) {
  const filename = `${document.title} ${table.about.title}`.replace(/[^\p{L}\p{N}-]+/gu, "-");
  const nothing = { rows: [], columns: [1] };
  return [
    {
      extend: "csvHtml5",
      text: "Download CSV",
      filename,
      bom: EXPORT.isRegional,
      exportOptions: nothing,
      customize: () => exported(table, EXPORT.delimiter),
    },
    {
      extend: "copyHtml5",
      text: "Copy",
      copySuccess: false,
      exportOptions: nothing,
      customize: () => {
        table.drawn.buttons.info("Copied", `${plural(table.matches.length, table.about.counts)} to paste`, 1500);
        return exported(table, "\t");
      },
    },
  ];
}
