// Puts the page to work: the lists, the figures that open them, the address, the keyboard and printing.
const tables = new Map();
const sections = [...document.querySelectorAll(".list")];
const shownSection = () => document.querySelector(".list.shown");
const firstSection = shownSection();
const pageName = [document.title, document.getElementById("part")?.textContent].filter(Boolean).join(". ");
let wasTyping = false;

// A table is made when it is first needed. An empty list has none.
function tableOf(section) {
  if (!tables.has(section) && section.querySelector("script")) tables.set(section, new Table(section, keepAddress));
  return tables.get(section);
}

// Each change is a step for Back, but the letters of one search are a single step.
function keepAddress(isTyping = false) {
  const address = addressOf(shownSection().id, tables.values());
  if (address !== location.hash) history[isTyping && wasTyping ? "replaceState" : "pushState"](null, "", address);
  wasTyping = isTyping;
}

function followAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const wasMade = new Set(tables.keys());
  showList(sections.find(section => section.id === address.get("list")) ?? firstSection);
  for (const section of sections) {
    const isNamed = [...address.keys()].some(key => key.startsWith(`${section.id}.`));
    if (isNamed || wasMade.has(section)) tableOf(section)?.open(viewIn(address, section.id));
  }
  wasTyping = false;
}

function showList(section) {
  for (const each of sections) each.classList.toggle("shown", each === section);
  for (const each of document.querySelectorAll("[data-list]")) each.setAttribute("aria-expanded", each.dataset.list === section.id);
  return tableOf(section);
}

function goToList() {
  shownSection().focus({ preventScroll: true });
  (document.querySelector(".tabs:not([hidden])") ?? shownSection()).scrollIntoView();
}

document.addEventListener("click", event => {
  closeMenus(event.target);
  const { list, link } = event.target.closest("[data-list], [data-link]")?.dataset ?? {};
  if (list) {
    // A list keeps its filters while another is shown. A click on the tab that is open shows all that it counts.
    const isOpen = list === shownSection().id;
    const table = showList(document.getElementById(list));
    if (isOpen) table?.select({});
    keepAddress();
  } else if (link) {
    const { listing, ...wanted } = JSON.parse(link);
    showList(document.getElementById(listing))?.select(wanted);
    keepAddress();
    goToList();
  } else if (event.target.matches(".skip")) {
    event.preventDefault(); // or the link would replace the view in the address
    goToList();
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
  } else if (event.key === " " && event.target.closest(".rows > thead")) {
    event.preventDefault(); // DataTables sorts on Enter only
    event.target.dispatchEvent(new MouseEvent("click", { bubbles: true, shiftKey: event.shiftKey }));
  }
});

// A list that is searched or filtered is printed alone, since the rest of the page is about other rows too.
const printedTables = () => [...document.querySelectorAll("body:not(.only-the-list) .list.printed, .list.shown")].flatMap(each => tableOf(each) ?? []);
addEventListener("beforeprint", () => {
  document.body.classList.toggle("only-the-list", Boolean(tableOf(shownSection())?.conditions().length));
  document.querySelector(".more")?.setAttribute("open", "");
  printedTables().forEach(table => table.showForPrint(pageName));
});
addEventListener("afterprint", () => printedTables().forEach(table => table.showForScreen()));
const footer = `@page { @bottom-left { content: "${CSS.escape(pageName)}"; font: 7pt sans-serif; } }`;
document.head.append(element("style", {}, footer));

addEventListener("popstate", followAddress);
followAddress();
