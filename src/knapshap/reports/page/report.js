"use strict";
// Sorting, searching and the slider. The page is complete without them. Text is only ever set as textContent.
const byId = (id) => document.getElementById(id);
const table = byId("table");
const headings = [...table.tHead.rows[0].cells];
const agents = [...table.tBodies];
const cellOf = (agent, column) => agent.rows[0].cells[column];
const linkOf = (agent) => cellOf(agent, 0).firstChild;
const columnOf = (role) => headings.findIndex((heading) => heading.dataset.role === role);
const isText = (column) => ["name", "union", "place"].includes(headings[column].dataset.role);
document.documentElement.classList.add("scripted");

function setOpen(agent, open) {
  agent.classList.toggle("open", open);
  linkOf(agent).setAttribute("aria-expanded", open);
}

function reveal(agent) {
  if (agent.hidden) {
    byId("search").value = "";
    search();
  }
  if (agent.classList.contains("later")) showAll();
  setOpen(agent, true);
  linkOf(agent).focus();
  agent.scrollIntoView();
}

// The number that a cell starts with, such as 1,234.5 or 5/2. "yes" counts as 1, and an empty cell as 0.
function numberIn(text) {
  const [top, bottom = "1"] = text.replaceAll(",", "").split("/");
  return text === "yes" ? 1 : parseFloat(top) / parseFloat(bottom) || 0;
}

// A browser is slow to lay out thousands of rows, so on a screen the later ones wait for a click.
const FIRST_ROWS = 300;

function shorten() {
  const found = [...table.tBodies].filter((agent) => !agent.hidden);
  found.forEach((agent, place) => agent.classList.toggle("later", place >= FIRST_ROWS));
  byId("more").hidden = found.length <= FIRST_ROWS || table.classList.contains("whole");
  byId("more").textContent = `Show all ${found.length.toLocaleString("en")}`;
}

function showAll() {
  table.classList.add("whole");
  shorten();
}

let sorted = { column: columnOf("share"), sign: -1 };

function sort() {
  const { column, sign } = sorted;
  const keys = agents.map((agent) => cellOf(agent, column).textContent).map(isText(column) ? String : numberIn);
  const compare = isText(column) ? new Intl.Collator(undefined, { numeric: true }).compare : (a, b) => a - b;
  const order = [...agents.keys()].sort((a, b) => sign * compare(keys[a], keys[b]) || a - b);
  table.append(...order.map((row) => agents[row]));
  headings.forEach((heading) => heading.removeAttribute("aria-sort"));
  headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  shorten();
}

// A search overlooks letter case and accents. It also finds an owner by a selected row, and a member by its union.
const folded = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
let searchable;

function search() {
  const selector = "th, .union, .why bdi";
  searchable ??= agents.map((agent) => folded([...agent.querySelectorAll(selector)].map((each) => each.textContent).join("\n")));
  const words = folded(byId("search").value).split(/\s+/).filter(Boolean);
  agents.forEach((agent, row) => (agent.hidden = !words.every((word) => searchable[row].includes(word))));
  const count = agents.filter((agent) => !agent.hidden).length;
  byId("found").textContent = words.length ? `${count} of ${agents.length} match the search.` : "";
  shorten();
}

const stops = JSON.parse(byId("stops").textContent);

function describe(stop) {
  const actual = stops.find((each) => each.actual);
  document.body.classList.toggle("supposed", !stop.actual);
  byId("label").textContent = stop.label;
  byId("amount").setAttribute("aria-valuetext", stop.label);
  byId("said").textContent = `${stop.actual ? "This is the actual amount." : `This is not the actual ${actual.label}.`} ${stop.said}`;
}

function show(stop) {
  for (const role of Object.keys(stops.find((each) => each.actual).cells)) {
    const column = columnOf(role);
    const packed = stop.cells[role] ?? [];
    const cells = Array.isArray(packed) ? packed : packed.split("|");
    agents.forEach((agent, row) => (cellOf(agent, column).textContent = cells[row] ?? "\u2013"));
  }
  stop.bars.forEach((bar, place) => {
    const item = byId("chart").children[place];
    item.className = bar.kind;
    item.style.cssText = bar.style;
    item.firstChild.hash = agents[bar.row].id;
    item.firstChild.firstChild.textContent = linkOf(agents[bar.row]).textContent;
    item.lastChild.textContent = cellOf(agents[bar.row], columnOf("share")).textContent;
  });
  describe(stop);
  sort();
}

headings.forEach((heading, column) => {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  button.addEventListener("click", () => {
    sorted = { column, sign: sorted.column === column ? -sorted.sign : isText(column) ? 1 : -1 };
    sort();
  });
});

agents.forEach((agent) => setOpen(agent, agent.classList.contains("open")));
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#agent-']");
  if (!link) return;
  event.preventDefault();
  const agent = byId(link.hash.slice(1));
  if (agent.contains(link)) setOpen(agent, !agent.classList.contains("open"));
  else reveal(agent);
});
byId("search").addEventListener("input", search);
byId("more").addEventListener("click", () => {
  showAll();
  linkOf(table.querySelector(".later:not([hidden])")).focus();
});
shorten();
if (stops.length) {
  byId("amount").addEventListener("input", (event) => show(stops[event.target.value]));
  describe(stops.find((each) => each.actual));
}
const linked = agents.find((agent) => `#${agent.id}` === location.hash);
if (linked) reveal(linked);
