// Which rows and columns the grid shows, and their drawing. Only the rows in sight are in the page.
const ROW_HEIGHT = 42;
const SPARE_ROWS = 6;
const MOST_DOCKED = 4;
const WIDTHS = { system: 96, assembly: 104, item: 112, name: 136, effect: 160, cause: 160, action: 200 };
const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export class View {
  keys = []; // Of the rows shown. For an editor, null follows them: the row in which a new mode is typed.
  columns = [];
  hidden = new Set();
  layer = "agreed";
  sort = null;
  search = "";
  only = "";
  #drawn = new Map();
  #known = new Set();

  constructor(store, root, words, canEdit) {
    Object.assign(this, { store, words, canEdit, modeUrl: root.dataset.modeUrl });
    this.scroller = root.querySelector(".sheet");
    this.grid = root.querySelector("[role=grid]");
    [this.head, this.body] = this.grid.children;
  }

  get allColumns() {
    const { words, store } = this;
    const text = ([field, label]) => ({ field, label, width: WIDTHS[field] ?? 140, editable: true });
    const result = (field, width, format = String) => ({ field, label: words[field], width, format, number: true });
    const risk = (value) => value.toFixed(2);
    const texts = store.setup.texts.map(text);
    return [
      { ...result("number", 48), pinned: true },
      { ...result("rank", 64), pinned: true },
      { ...result("risk", 54, risk), pinned: true },
      ...texts.filter((column) => column.field !== "notes"),
      ...store.setup.factors.map((factor) => {
        const width = Math.min(Math.max(factor.label.length * 7 + 22, 56), 110);
        return { field: `${this.layer}.${factor.key}`, label: factor.label, width, editable: true, number: true, factor };
      }),
      text(["action", words.action]),
      text(["component", words.component]),
      ...texts.filter((column) => column.field === "notes"),
      result("rpn", 56, (value) => String(Math.round(value))),
      ...(store.setup.hasPriority ? [result("action_priority", 44)] : []),
      result("risk_after", 56, risk),
      result("basis", 72),
    ];
  }

  layOut() {
    const columns = this.allColumns.filter((column) => !this.hidden.has(column.field));
    const shape = JSON.stringify([columns, this.sort]);
    if (shape === this.shape) return;
    let left = 0;
    for (const column of columns) [column.left, left] = [left, left + column.width];
    // The ratings wait at the far edge until they are scrolled to, so that they show beside any text.
    const ratings = columns.filter((column) => column.factor);
    const end = ratings.at(-1).left + ratings.at(-1).width;
    if (ratings.length <= MOST_DOCKED) for (const column of ratings) column.docked = end - column.left - column.width;
    Object.assign(this, { columns, shape });
    this.grid.style.width = `${left}px`;
    this.grid.ariaColCount = columns.length;
    const headers = columns.map((column) => {
      const header = this.#cell(column, "columnheader");
      header.append(element("button", { type: "button", tabIndex: -1, dir: "auto" }, column.label));
      if (this.sort?.field === column.field) header.ariaSort = this.sort.descending ? "descending" : "ascending";
      return header;
    });
    this.head.replaceChildren(element("div", { role: "row", ariaRowIndex: 1 }, ...headers));
    this.body.replaceChildren();
    this.#drawn.clear();
  }

  // Unless asked to `rearrange`, a sorted or filtered list keeps its rows, so that none jumps from under an edit.
  list(rearrange = false) {
    const rows = this.store.inOrder();
    this.numbers = new Map(rows.map((row, index) => [row.key, index + 1]));
    if (rearrange || !(this.sort || this.search || this.only)) {
      this.keys = this.#sorted(rows.filter((row) => this.#passes(row))).map((row) => row.key);
    } else {
      const kept = this.keys.filter((key) => this.numbers.has(key));
      this.keys = [...kept, ...rows.map((row) => row.key).filter((key) => !this.#known.has(key) && !kept.includes(key))];
    }
    this.#known = new Set(this.numbers.keys());
    this.count = this.keys.length;
    const shown = new Set(this.keys);
    this.hiddenSevere = rows.filter((row) => row.severe && !shown.has(row.key)).length;
    if (this.canEdit) this.keys.push(null);
    this.body.style.height = `${this.keys.length * ROW_HEIGHT}px`;
    this.grid.ariaRowCount = this.keys.length + 1;
  }

  #passes(row) {
    const { store, only } = this;
    const lacks = () => store.setup.factors.some((factor) => !store.held(row.key, `${this.layer}.${factor.key}`));
    const wanted = { severe: () => row.severe, unrated: () => !row.rank, high: () => row.action_priority === "H", lacks };
    if (only && !wanted[only]()) return false;
    if (!this.search) return true;
    const texts = Object.entries(row.cells).filter(([field]) => !field.includes("."));
    const text = texts.map(([, cell]) => cell).join(" ").toLowerCase();
    return this.search.toLowerCase().split(/\s+/).every((word) => text.includes(word));
  }

  #sorted(rows) {
    const column = this.sort && this.allColumns.find((one) => one.field === this.sort.field);
    if (!column) return rows;
    const valueOf = (row) => {
      if (column.field === "number") return this.numbers.get(row.key);
      if (column.field === "action_priority") return { L: 1, M: 2, H: 3 }[row.action_priority];
      if (!column.editable) return row[column.field];
      const text = this.store.held(row.key, column.field);
      if (!column.factor) return text;
      if (!text) return this.#standIn(row, column);
      return Object.hasOwn(column.factor.order, text) ? column.factor.order[text] : Number(text);
    };
    const sign = this.sort.descending ? -1 : 1;
    const compare = (a, b) => (!a || !b ? !a - !b : sign * (typeof a === "number" ? a - b : collator.compare(a, b)));
    return rows.map((row) => [valueOf(row), row]).sort(([a], [b]) => compare(a, b)).map(([, row]) => row);
  }

  // What a blank rating counts as: the team's mean, or under a member's name the agreed rating.
  #standIn(row, { factor }) {
    return ["agreed", "after"].includes(this.layer) ? row.merged[factor.key] : row.cells[`agreed.${factor.key}`];
  }

  text(key, column) {
    const row = this.store.rows.get(key);
    if (!row) return "";
    if (column.editable) return this.store.shown(key, column.field);
    const value = column.field === "number" ? this.numbers.get(key) : row[column.field];
    return value ? column.format(value) : column.field === "rank" && row.id ? this.words.unrated : "";
  }

  url(key) {
    const id = this.store.rows.get(key)?.id;
    return id && this.modeUrl.replace(/0\/$/, `${id}/`);
  }

  get pageRows() {
    return Math.max(Math.floor((this.scroller.clientHeight - this.head.offsetHeight) / ROW_HEIGHT), 1);
  }

  // The width of the "pinned" or "docked" columns. On a narrow screen most of them scroll.
  #stuck(kind) {
    const cells = [...this.head.querySelectorAll(`.${kind}`)].filter((cell) => getComputedStyle(cell).position === "sticky");
    return cells.reduce((sum, cell) => sum + cell.offsetWidth, 0);
  }

  box(row, column) {
    const { left, width, docked } = this.columns[column];
    const edge = Math.abs(this.scroller.scrollLeft) + this.scroller.clientWidth;
    const shown = docked !== undefined && this.#stuck("docked") ? Math.min(left, edge - docked - width) : left;
    return { top: this.head.offsetHeight + row * ROW_HEIGHT, left: shown, width, height: ROW_HEIGHT };
  }

  reveal(row, column) {
    const { scroller } = this;
    const { top, left, width, height } = this.box(row, column);
    const pinned = this.#stuck("pinned");
    const covered = column < this.columns.findIndex((one) => one.factor) ? this.#stuck("docked") : 0;
    scroller.scrollTop = Math.min(Math.max(scroller.scrollTop, top + height - scroller.clientHeight), row * ROW_HEIGHT);
    if (left < pinned) return;
    const sign = getComputedStyle(scroller).direction === "rtl" ? -1 : 1;
    const least = left + width + covered - scroller.clientWidth;
    scroller.scrollLeft = sign * Math.min(Math.max(sign * scroller.scrollLeft, least), left - pinned);
  }

  draw(active, range) {
    const first = Math.max(Math.floor(this.scroller.scrollTop / ROW_HEIGHT) - SPARE_ROWS, 0);
    const last = Math.min(first + this.pageRows + 2 * SPARE_ROWS, this.keys.length - 1);
    for (const [index, row] of this.#drawn) {
      if (index >= first && index <= last) continue;
      row.remove();
      this.#drawn.delete(index);
    }
    for (let index = first; index <= last; index++) {
      const row = this.#drawn.get(index) ?? this.#addRow(index);
      this.columns.forEach((column, place) => {
        const selected = index >= range.top && index <= range.bottom && place >= range.left && place <= range.right;
        this.#fill(row.children[place], this.keys[index], column, selected, index === active.row && place === active.column);
      });
    }
  }

  #addRow(index) {
    const cells = this.columns.map((column) => this.#cell(column, "gridcell"));
    for (const [place, cell] of cells.entries()) cell.append(place ? element("span", { dir: "auto" }) : element("a", { tabIndex: -1 }));
    const row = element("div", { role: "row", ariaRowIndex: index + 2 }, ...cells);
    row.style.top = `${index * ROW_HEIGHT}px`;
    const next = Math.min(...[...this.#drawn.keys()].filter((other) => other > index));
    this.body.insertBefore(row, this.#drawn.get(next) ?? null);
    this.#drawn.set(index, row);
    return row;
  }

  #cell(column, role) {
    const cell = element("div", { role });
    cell.dataset.field = column.field;
    cell.style.width = `${column.width}px`;
    if (column.pinned) cell.style.insetInlineStart = `${column.left}px`;
    if (column.docked !== undefined) {
      cell.style.insetInlineEnd = `${column.docked}px`;
      cell.classList.add("docked");
    }
    for (const look of ["pinned", "number", "editable"]) cell.classList.toggle(look, Boolean(column[look]));
    return cell;
  }

  #fill(cell, key, column, selected, active) {
    const row = this.store.rows.get(key);
    let text = this.text(key, column);
    const faint = !text && (row ? column.factor && this.#standIn(row, column) : column.field === "number" && "+");
    if (faint) text = row ? `(${faint})` : faint;
    const severe = column.field === "rank" && Boolean(row?.severe);
    if (severe) text += `\n${this.words.severe}`;
    const problem = Boolean(this.store.problem(key, column.field));
    const url = column.field === "number" && this.url(key);
    const look = [text, selected, active, problem, url].join("|");
    if (cell.look === look) return;
    cell.look = look;
    cell.firstChild.textContent = text;
    cell.ariaSelected = selected;
    cell.ariaInvalid = problem || null;
    for (const [name, on] of Object.entries({ active, severe, faint })) cell.classList.toggle(name, Boolean(on));
    if (url) cell.firstChild.href = url;
    else cell.firstChild.removeAttribute("href");
  }
}
