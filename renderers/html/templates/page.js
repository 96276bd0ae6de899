"use strict";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const search = document.getElementById("search");
const UNFOLDED_MATCHES = 300;
let index, openBeforeSearch, timer;

// Each record with its text, and with the bands and folds that give it its keys.
function indexed() {
  return all(".inner").flatMap(fold => {
    const folds = [fold, fold.closest(".outer")].filter(Boolean);
    const titles = folds.map(each => valuesOf(each.querySelector(".keys"))).join(" ");
    const bands = [];
    return all("tbody > tr", fold).flatMap(row => {
      if (!row.classList.contains("record")) {
        for (const keys of all("[data-depth]", row)) {
          bands.length = Number(keys.dataset.depth);
          bands.push({ row, text: valuesOf(keys) });
        }
        return [];
      }
      const around = bands.filter(Boolean);
      const text = [titles, ...around.map(band => band.text), ...[...row.cells].map(cell => cell.textContent)];
      const shows = [row, row.closest(".scroll"), ...around.map(band => band.row), ...folds];
      return [{ fold, shows, text: text.join(" ").toLowerCase() }];
    });
  });
}

// Without the labels, so that "late" does not find every DaysLate.
function valuesOf(keys) {
  return [...keys.children].map(fact => fact.lastChild.textContent).join(" ");
}

function filter() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  index ??= indexed();
  openBeforeSearch ??= new Set(all(".inner[open]"));
  const matches = index.filter(record => words.every(word => record.text.includes(word)));
  const shown = new Set(matches.flatMap(record => record.shows));
  const open = words.length ? new Set(matches.slice(0, UNFOLDED_MATCHES).map(record => record.fold)) : openBeforeSearch;
  for (const element of all(".outer, .inner, .scroll, .record, .block, .group")) {
    element.toggleAttribute("hidden", words.length > 0 && !shown.has(element));
  }
  for (const fold of all(".inner")) fold.open = open.has(fold);
  for (const fold of all(".outer")) fold.open = true;
  document.body.classList.toggle("searching", words.length > 0);
  const note = document.querySelector(".sum [data-tag]") ? " Totals still cover all records." : "";
  document.getElementById("found").textContent = words.length ? `${matches.length} of ${index.length} records match.${note}` : "";
  if (!words.length) openBeforeSearch = undefined;
}

if (search) {
  search.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(filter, 120);
  });
  document.getElementById("unfold").addEventListener("click", () => all(".outer, .inner").forEach(fold => (fold.open = true)));
  document.getElementById("fold").addEventListener("click", () => all(".inner").forEach(fold => (fold.open = false)));
  addEventListener("keydown", event => {
    if (event.key === "/" && event.target !== search) {
      event.preventDefault();
      search.focus();
    }
  });
}

// A key's meaning stands once on the page, and is looked up when it is pointed at.
addEventListener("mouseover", event => {
  const fact = event.target.closest?.("[data-tag]");
  if (fact) fact.title = document.getElementById(`tag-${fact.dataset.tag}`)?.title ?? fact.dataset.tag;
});

addEventListener("beforeprint", () => {
  const folded = all(".outer:not([open]), .inner:not([open])");
  folded.forEach(fold => (fold.open = true));
  addEventListener("afterprint", () => folded.forEach(fold => (fold.open = false)), { once: true });
});
