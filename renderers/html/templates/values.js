// Values are text as in the XML. Numbers are compared and added as BigInt, and never become a float.
const DECIMAL = /^([+-]?)(\d+)(?:\.(\d+))?$/;

// A cell may hold a list.
const valuesIn = cell => (Array.isArray(cell) ? cell : [cell]);

const decimalsOf = text => (text?.includes(".") ? text.length - text.indexOf(".") - 1 : 0);

function scaled(text, decimals) {
  const parts = DECIMAL.exec(text);
  return parts && BigInt(parts[1] + parts[2] + (parts[3] ?? "").padEnd(decimals, "0"));
}

function unscaled(number, decimals) {
  const digits = (number < 0n ? -number : number).toString().padStart(decimals + 1, "0");
  const point = digits.length - decimals;
  return (number < 0n ? "-" : "") + digits.slice(0, point) + (decimals ? `.${digits.slice(point)}` : "");
}

function showNumber(text, signed = false) {
  const parts = DECIMAL.exec(text);
  if (!parts) return text;
  const sign = parts[1] || (signed && /[1-9]/.test(text) ? "+" : "");
  return sign + parts[2].replace(/\B(?=(\d{3})+$)/g, REGION.group) + (parts[3] ? REGION.point + parts[3] : "");
}

function showDate(text) {
  const parts = /^(?<y>\d{4})-(?<M>\d\d)-(?<d>\d\d)$/.exec(text);
  return parts ? [...REGION.dateOrder].map(part => parts.groups[part]).join(REGION.dateSeparator) : text;
}

function show(column, value) {
  if (value === null) return "";
  if (column.kind === "number") return showNumber(value, column.signed);
  return column.labels.get(value) ?? column.regional.get(value) ?? (column.kind === "date" ? showDate(value) : value);
}

const plural = (number, noun) => `${showNumber(String(number))} ${noun}${number === 1 ? "" : "s"}`;

// Text goes in as text, never as markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
