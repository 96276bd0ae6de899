// The search. Every word has to match. A code, or the label that stands for it, finds that code alone, a whole value wins over a part of
// one, and an amount may be typed with any separators.
const NEGATED = /\b(not|no|nothing)\b/;
const wordsIn = text => text.toLowerCase().match(/[\p{L}\p{N}][\p{L}\p{N}-]*/gu) ?? [];
const stem = word => (word === "held" ? "hold" : word.length > 3 ? word.replace(/s$/, "") : word);
const withoutLeadingZeros = text => text.replace(/^0+(?=.)/, "");
const plainNumber = (whole, fraction = "") => `${withoutLeadingZeros(whole)}.${fraction.replace(/0+$/, "")}`;

// Müller is also spelled Mueller and Muller, and Weiß is also Weiss.
function spellingsOf(text) {
  if (!/[^\0-\x7f]/.test(text)) return [text];
  const parted = text.normalize("NFD").replaceAll("ß", "ss").replaceAll("æ", "ae").replaceAll("œ", "oe").replaceAll("ł", "l");
  const spellings = [parted.replace(/([aou])\u0308/g, "$1e").replaceAll("ø", "oe"), parted.replaceAll("ø", "o")];
  return [...new Set(spellings.map(each => each.replace(/\p{M}/gu, "")))];
}

// "Nothing settled yet, and not late" must not be found by "late".
function wordsOfCode(column, code) {
  const clauses = (column.codes.get(code) ?? "").split(/[,;:]/).filter(clause => !NEGATED.test(clause));
  return wordsIn([NEGATED.test(code) ? "" : code, column.labels.get(code) ?? "", ...clauses].join(" ")).map(stem);
}

// 1.234 may be either of two numbers, and both are looked for.
function readingsOfNumber(word) {
  const readings = [];
  for (const [group, point] of [[",", "\\."], ["\\.", ","]]) {
    const pattern = new RegExp(`^[+-]?(\\d+|\\d{1,3}(?:[${group}'’]\\d{3})+)(?:${point}(\\d+))?$`);
    const parts = pattern.exec(word.replace(/^[€$£]|[€$£]$/, ""));
    if (parts) readings.push(plainNumber(parts[1].replace(/\D/g, ""), parts[2]));
  }
  return readings;
}

// A key starts with = for a whole value, ~ for a word, # for a number and % for a large number without its cents.
function keysOf({ column, value, text }) {
  const number = column.kind === "number" && DECIMAL.exec(value);
  if (number) return [`#${plainNumber(number[2], number[3])}`, ...(number[2].length > 3 ? [`%${number[2]}.`] : [])];
  const date = /^(\d{4})-(\d\d)-(\d\d)$/.exec(text);
  if (date) {
    const [, year, month, day] = date;
    const dotted = [`${day}.${month}.`, `${Number(day)}.${Number(month)}.`].flatMap(start => [start, start + year]);
    return [text, showDate(text), year + month + day, ...dotted].map(each => `=${each}`);
  }
  const words = column.codes.has(value) ? wordsOfCode(column, value) : wordsIn(text).map(stem);
  const label = column.labels.get(value)?.toLowerCase() ?? text;
  const labels = [label, label.replace(/^part /, "")]; // what is partly on hold is on hold too
  return [`=${text}`, `=${withoutLeadingZeros(text)}`, ...labels.map(each => `=${each}`), ...words.map(word => `~${word}`)];
}

// Each different value of a column, with its rows.
function indexOf(column, rows) {
  const rowsOf = new Map();
  let above = null;
  let lists = [];
  for (const row of rows) {
    const cell = row[column.index];
    if (cell !== above) {
      above = cell;
      lists = cell === null ? [] : valuesIn(cell).map(value => rowsOf.get(value) ?? rowsOf.set(value, []).get(value));
    }
    for (const list of lists) list.push(row);
  }
  const values = [];
  for (const [value, rows] of rowsOf) {
    const shown = column.regional.has(value) && !/^[\d-]+$/.test(value) ? column.regional.get(value) : value;
    for (const text of spellingsOf(shown.toLowerCase())) values.push({ column, value, rows, text });
  }
  return values;
}

class Search {
  constructor(columns, rows) {
    const searched = columns.filter(column => column.searched);
    this.rows = rows;
    this.values = searched.flatMap(column => indexOf(column, rows));
    this.texts = this.values.filter(({ column }) => column.kind !== "number");
    const codes = searched.flatMap(column => [...column.codes.keys()].map(code => [column, code]));
    const labels = searched.flatMap(column => [...column.labels.values()]);
    const phrases = this.texts.filter(({ column, text }) => column.filter && text.includes(" ")).map(each => each.text);
    this.codes = new Set([...codes.map(([, code]) => code), ...labels, ...phrases].map(each => each.toLowerCase()));
    this.meanings = new Set(codes.flatMap(([column, code]) => wordsOfCode(column, code)));
  }

  // A code of several words, such as CASH SETTLED, stays one.
  terms(query) {
    const words = query.toLowerCase().replace(/\bbuy in\b/g, "buy-in").replace(/(?<=(?<![\d.,-])\d{1,3}(?:\s\d{3})*)\s(?=\d{3}(?!\d))/g, "'").split(/\s+/).filter(Boolean);
    const terms = [];
    while (words.length) {
      let length = words.length;
      while (length > 1 && !this.codes.has(words.slice(0, length).join(" "))) length--;
      terms.push(words.splice(0, length).join(" "));
    }
    return terms.map(term => (this.codes.has(term.split("//").at(-1)) ? term.split("//").at(-1) : term)); // PENF//LACK is LACK
  }

  valuesWith(term) {
    const wanted = new Set([`=${term}`, `=${withoutLeadingZeros(term)}`]);
    const isCode = this.codes.has(term);
    if (!isCode) wanted.add(`~${stem(term)}`);
    const numbers = readingsOfNumber(term);
    for (const number of numbers) wanted.add(`#${number}`).add(`%${number}`);
    // Working out the keys of every value would be slow, and few values can match at all.
    const parts = [...new Set([withoutLeadingZeros(term), stem(term), ...numbers.map(number => number.split(".")[0])])];
    const values = /\p{L}/u.test(term) ? this.texts : this.values;
    const mayMatch = ({ column, text }) =>
      column.filter || column.kind === "date" || /^\d{4}-/.test(text) || parts.some(part => text.includes(part));
    const whole = values.filter(each => mayMatch(each) && keysOf(each).some(key => wanted.has(key)));
    const isEnough = whole.length || isCode || this.meanings.has(stem(term));
    return isEnough ? whole : values.filter(each => this.holdsPart(each, term));
  }

  rowsWith(term) {
    let found = spellingsOf(term).flatMap(spelling => this.valuesWith(spelling));
    // A trading member may have the name of the clearing member, which stands in every row.
    if (found.some(({ column }) => column.isTradingMember)) {
      found = found.filter(({ column, rows }) => column.isTradingMember || rows.length < this.rows.length);
    }
    const rows = new Set();
    for (const each of found) each.rows.forEach(row => rows.add(row));
    return rows;
  }

  holdsPart({ column, value, text }, term) {
    if (column.codes.has(value)) return wordsOfCode(column, value).some(word => word.startsWith(term));
    return column.kind === "number" ? show(column, value).startsWith(term) : text.includes(term);
  }

  matches(query) {
    const sets = this.terms(query).map(term => this.rowsWith(term));
    return sets.length ? this.rows.filter(row => sets.every(set => set.has(row))) : this.rows;
  }
}
