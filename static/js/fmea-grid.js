// The worksheet page: the grid with its toolbar, its line for the active cell and its list of refused edits.
import { Sheet, fill } from "./fmea-sheet.js";
import { Store } from "./fmea-store.js";
import { View, element } from "./fmea-view.js";

const LISTED_PROBLEMS = 5;
const root = document.getElementById("worksheet");
const part = (name) => root.querySelector(`[data-part=${name}]`);
const { state, words } = JSON.parse(document.getElementById("worksheet-data").textContent);
const store = new Store(state, root.dataset.url, root.dataset.token);
const view = new View(store, root, words, "canEdit" in root.dataset);
const sheet = new Sheet(store, view, part("input"));

function write(name, text) {
  if (part(name).textContent !== text) part(name).textContent = text;
}

function describe(key, column) {
  const cell = (field) => store.held(key, field);
  const label = [cell("item") || cell("assembly") || cell("system"), cell("name")].filter(Boolean).join(": ");
  const row = view.numbers.has(key) ? fill(words.row, view.numbers.get(key)) : key ? "" : words.newRow;
  return [row, label, column].filter(Boolean).join(" · ");
}

function hint() {
  const { key, column } = sheet;
  if (column.factor) return column.factor.hint;
  if (!column.editable) return key ? words.readOnly : "";
  if (column.field !== "component" || !view.canEdit) return view.text(key, column);
  const typed = sheet.input.value.toLowerCase();
  const names = store.setup.components.filter((name) => name.toLowerCase().includes(typed));
  return fill(words.registry, names.slice(0, 12).join(" · ") || "–");
}

function showStatus() {
  const { key, column } = sheet;
  const problem = store.problem(key, column.field);
  write("where", describe(key, column.label));
  write("hint", sheet.message || problem?.message || hint());
  part("hint").classList.toggle("text-danger", Boolean(sheet.message || problem));
  write("spoken", sheet.message || `${view.text(key, column)}, ${describe(key, column.label)}`);
  const severe = view.hiddenSevere ? `. ${fill(words.hiddenSevere, view.hiddenSevere)}` : "";
  write("count", fill(words.count, view.count, view.numbers.size) + severe);
  const refused = store.problems.size && fill(words.refused, store.problems.size);
  if (view.canEdit) write("saving", words[store.failure] || (store.busy ? words.saving : refused || words.saved));
  part("saving").classList.toggle("text-danger", Boolean(store.failure || refused));
  showProblems();
}

function button(label, act) {
  const onclick = () => {
    act();
    sheet.focus();
  };
  return element("button", { type: "button", className: "btn btn-sm", onclick }, label);
}

function problemLine(problem) {
  const { row, field } = problem;
  const [layer, factor] = field.split(".");
  const column = view.allColumns.find((one) => (factor ? one.factor?.key === factor : one.field === field));
  const buttons = [button(words.discard, () => store.discard([problem]))];
  if (field && store.has(row)) {
    const visit = () => {
      if (factor) part("layer").value = layer;
      if (!view.keys.includes(row)) part("search").value = part("only").value = "";
      applyChoices(!view.keys.includes(row));
      sheet.goTo(row, field);
    };
    const keep = () => {
      store.set(row, field, problem.value);
      sheet.draw();
    };
    buttons.unshift(problem.reason === "conflict" ? button(words.retry, keep) : button(words.goTo, visit));
  }
  return element("li", {}, element("span", { dir: "auto" }, `${describe(row, column?.label)}: ${problem.message}`), ...buttons);
}

let listed = "";
function showProblems() {
  const problems = [...store.problems.values()];
  const first = problems.slice(0, LISTED_PROBLEMS);
  const shape = JSON.stringify([first, problems.length]);
  if (shape === listed) return;
  listed = shape;
  const all = problems.length > 1 ? [button(fill(words.discardAll, problems.length), () => store.discard(problems))] : [];
  part("problems").hidden = !problems.length;
  part("problems").replaceChildren(element("ul", {}, ...first.map(problemLine)), ...all);
}

function offerLayers() {
  const select = part("layer");
  const shape = JSON.stringify(store.setup.layers);
  if (select.dataset.shape === shape) return;
  select.dataset.shape = shape;
  select.replaceChildren(...store.setup.layers.map(([value, label]) => new Option(label, value, false, value === view.layer)));
  view.layer = select.value;
}

function applyChoices(rearrange = true) {
  sheet.commit();
  Object.assign(view, { layer: part("layer").value, only: part("only").value, search: part("search").value.trim() });
  sheet.refresh(rearrange);
}

function sortBy(column) {
  sheet.commit();
  const first = Boolean(column.number) && !["number", "rank"].includes(column.field); // The greatest risk on top.
  const same = view.sort?.field === column.field;
  view.sort = same && view.sort.descending !== first ? null : { field: column.field, descending: same ? !first : first };
  sheet.refresh(true);
  sheet.select({ row: 0, column: view.columns.findIndex((one) => one.field === column.field) });
  sheet.focus();
}

function offerColumns() {
  const memory = `fmea-hidden:${root.dataset.url}`;
  const rows = [...store.rows.values()];
  const unused = (field) => rows.every((row) => !row.cells[field]);
  const optional = ["system", "assembly", "notes", ...(rows.length > 20 ? ["function"] : [])];
  view.hidden = new Set(JSON.parse(localStorage.getItem(memory)) ?? optional.filter(unused));
  for (const { field, label } of view.allColumns.filter((one) => one.editable && !one.factor && one.field !== "name")) {
    const onchange = (event) => {
      view.hidden[event.target.checked ? "delete" : "add"](field);
      localStorage.setItem(memory, JSON.stringify([...view.hidden]));
      sheet.refresh();
    };
    const box = element("input", { type: "checkbox", className: "form-check-input m-0 me-2", checked: !view.hidden.has(field), onchange });
    part("columns").append(element("label", { className: "dropdown-item" }, box, label));
  }
}

// A link or a form waits for the edits on their way.
let leaving = null;
function leave(go) {
  sheet.commit();
  if (store.busy && !store.failure) leaving = go;
  else go();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  if (!link || !store.busy || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  leave(() => location.assign(link.href));
});
window.addEventListener("beforeunload", (event) => {
  if (store.busy || store.problems.size || sheet.editing) event.preventDefault();
});
store.addEventListener("change", () => {
  offerLayers();
  sheet.refresh();
  const go = leaving;
  leaving = null;
  if (go && !store.problems.size) leave(go);
});
sheet.addEventListener("change", showStatus);
sheet.addEventListener("leave", (event) => leave(() => location.assign(event.detail)));
sheet.addEventListener("find", () => part("search").select());
sheet.addEventListener("sort", () => sortBy(sheet.column));
view.head.addEventListener("click", (event) => {
  const field = event.target.closest("[role=columnheader]")?.dataset.field;
  if (field) sortBy(view.columns.find((column) => column.field === field));
});
part("layer").addEventListener("change", () => applyChoices(view.only === "lacks"));
for (const name of ["search", "only"]) {
  part(name).addEventListener("input", () => {
    applyChoices();
    sheet.select({ ...sheet.active, row: 0 });
  });
}
part("search").addEventListener("keydown", (event) => {
  if (!["Enter", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  sheet.focus();
});
for (const control of root.querySelectorAll("[data-command]")) {
  control.addEventListener("click", () => {
    if (control.dataset.command === "widen") control.ariaPressed = root.classList.toggle("wide");
    else sheet[control.dataset.command]();
    sheet.focus();
  });
}

const asked = new URLSearchParams(location.search);
view.layer = asked.get("ratings") ?? "agreed";
offerLayers();
offerColumns();
applyChoices();
sheet.select({ row: 0, column: view.columns.findIndex((column) => column.editable) });
if (asked.has("ratings")) sheet.goTo(sheet.key, view.columns.find((column) => column.factor).field);
if (asked.has("row")) sheet.goTo(asked.get("row"), "name");
sheet.focus();
