// Puts the page to work: the lists, the figures that open them, the keyboard and printing.
const tables = new Map();
const pageName = [document.title, document.getElementById("part")?.textContent].filter(Boolean).join(". ");

// A table is made when it is first shown. An empty list has none.
function tableOf(section) {
  if (!tables.has(section) && section.querySelector("script")) tables.set(section, new Table(section));
  return tables.get(section);
}

function showList(name) {
  for (const each of document.querySelectorAll(".list")) each.classList.toggle("shown", each.id === name);
  for (const each of document.querySelectorAll("[data-list]")) each.setAttribute("aria-expanded", each.dataset.list === name);
  return tableOf(document.getElementById(name));
}

document.addEventListener("click", ({ target }) => {
  closeMenus(target);
  const { list, link } = target.closest("[data-list], [data-link]")?.dataset ?? {};
  // A list's tab shows all that it counts, whatever figure opened the list before.
  if (list && showList(list)?.isNarrowedByFigure) showList(list).open({ where: {} });
  if (link) {
    const { listing, ...wanted } = JSON.parse(link);
    showList(listing)?.open(wanted, true);
    const section = document.getElementById(listing);
    section.focus({ preventScroll: true });
    (document.querySelector("nav:not([hidden])") ?? section).scrollIntoView();
  }
});
document.addEventListener("focusin", ({ target }) => target.closest(".list") === target || closeMenus(target));

document.addEventListener("keydown", event => {
  if (event.key === "Escape") {
    event.target.closest(".menu")?.firstChild.focus();
    closeMenus(null);
  } else if (event.key === "/" && !event.target.matches("input[type=search]")) {
    event.preventDefault();
    document.querySelector(".shown input[type=search]")?.focus();
  }
});

const printedTables = () => [...document.querySelectorAll(".list.printed, .list.shown")].flatMap(each => tableOf(each) ?? []);
addEventListener("beforeprint", () => printedTables().forEach(table => table.showForPrint(pageName)));
addEventListener("afterprint", () => printedTables().forEach(table => table.showForScreen()));
const footer = `@page { @bottom-left { content: "${CSS.escape(pageName)}"; font: 7pt sans-serif; } }`;
document.head.append(element("style", {}, footer));

tableOf(document.querySelector(".list.shown"));
