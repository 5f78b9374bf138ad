// Selecting and editing cells as in a spreadsheet.
// One text box holds the focus all along. It lies unseen on the active cell until something is typed,
// so dead keys, input methods and the clipboard work as they do anywhere.
import { formatBlock, parseBlock } from "./fmea-clipboard.js";

const clamp = (value, most) => Math.max(Math.min(value, most), 0);
export const fill = (pattern, ...values) => pattern.replace(/\{(\d)\}/g, (_, index) => values[index]);

export class Sheet extends EventTarget {
  active = { row: 0, column: 0 };
  anchor = this.active;
  editing = null;
  message = "";
  #done = [];
  #undone = [];
  #tabbedFrom = null;

  constructor(store, view, input) {
    super();
    Object.assign(this, { store, view, input });
    input.addEventListener("keydown", (event) => this.#onKey(event));
    for (const name of ["beforeinput", "compositionstart"]) {
      input.addEventListener(name, (event) => this.editing || this.begin(false) || event.preventDefault());
    }
    input.addEventListener("input", () => (this.editing ? this.draw() : (input.value = "")));
    input.addEventListener("blur", () => document.hasFocus() && this.commit());
    for (const name of ["copy", "cut", "paste"]) {
      document.addEventListener(name, (event) => document.activeElement === input && this.#onClipboard(event));
    }
    view.body.addEventListener("mousedown", (event) => this.#onPress(event));
    view.body.addEventListener("mouseover", (event) => {
      const cell = this.dragging && event.buttons === 1 && this.#cellAt(event);
      if (cell) this.select(cell, true);
    });
    document.addEventListener("mouseup", () => (this.dragging = false));
    view.body.addEventListener("dblclick", () => this.#open());
    view.scroller.addEventListener("scroll", () => (this.editing ? this.draw() : view.draw(this.active, this.range)), { passive: true });
    new ResizeObserver(() => this.draw()).observe(view.scroller);
  }

  get range() {
    const [top, bottom] = [this.active.row, this.anchor.row].sort((a, b) => a - b);
    const [left, right] = [this.active.column, this.anchor.column].sort((a, b) => a - b);
    return { top, bottom, left, right };
  }

  get key() {
    return this.view.keys[this.active.row];
  }

  get column() {
    return this.view.columns[this.active.column];
  }

  // After the rows or columns have changed. The selection stays on its cells, wherever they are now.
  refresh(rearrange = false) {
    const { view } = this;
    const held = [this.active, this.anchor].map((at) => [at, view.keys[at.row], view.columns[at.column]]);
    view.layOut();
    view.list(rearrange);
    [this.active, this.anchor] = held.map(([at, key, column]) => {
      const row = view.keys.indexOf(key);
      const place = view.columns.findIndex((one) => one.label === column?.label);
      return this.#within({ row: row < 0 ? at.row : row, column: place < 0 ? at.column : place });
    });
    this.draw();
  }

  draw() {
    const { view, input, editing } = this;
    const { top, left, width, height } = view.box(this.active.row, this.active.column);
    view.draw(this.active, this.range);
    input.classList.toggle("editing", Boolean(editing));
    input.inputMode = editing ? "text" : "none";
    const wide = editing && !this.column.number ? Math.max(width, 240) : width;
    Object.assign(input.style, { top: `${top}px`, insetInlineStart: `${left}px`, width: `${wide}px`, height: `${height}px` });
    if (editing) input.style.height = `${Math.min(Math.max(input.scrollHeight + 4, height), 240)}px`;
    this.dispatchEvent(new Event("change"));
  }

  select(cell, extend = false) {
    this.active = this.#within(cell);
    if (!extend) this.anchor = this.active;
    this.view.reveal(this.active.row, this.active.column);
    this.draw();
  }

  focus() {
    this.input.focus({ preventScroll: true });
  }

  begin(keep) {
    const { key, column, store } = this;
    if (!this.view.canEdit || !column.editable) return false;
    this.editing = { key, field: column.field, was: store.seen(key, column.field), keep };
    if (keep) this.input.value = store.shown(key, column.field);
    this.select(this.active);
    return true;
  }

  commit() {
    if (!this.editing) return;
    const { key, field, was } = this.editing;
    const value = this.input.value.trim();
    this.#cancel();
    if (key) this.#change([{ key, field, value, was }]);
    else if (value) {
      const added = this.#addRows(1);
      this.#change([{ key: added[0].key, field, value }], added);
      this.select({ ...this.active, row: this.view.keys.indexOf(added[0].key) });
    }
  }

  insertRow() {
    const { store, view } = this;
    const rows = store.inOrder();
    const at = rows.findIndex((row) => row.key === this.key);
    const next = at < 0 ? undefined : rows[at + 1];
    const added = this.#addRows(1, next && (rows[at].position + next.position) / 2);
    if (!added.length) return this.draw();
    view.keys.splice(Math.min(this.active.row + 1, view.count), 0, added[0].key);
    this.#change([], added);
    this.select({ ...this.active, row: view.keys.indexOf(added[0].key) });
  }

  deleteRows() {
    const keys = this.#selectedKeys();
    if (!keys.length || !confirm(fill(this.view.words.confirmDelete, keys.length))) return;
    this.active = this.anchor = { ...this.active, row: this.range.top };
    this.store.remove(keys);
    this.refresh();
  }

  undo() {
    const step = this.#done.pop();
    if (!step) return;
    const { store } = this;
    for (const { key, field, value, was } of step.edits) {
      // A refused edit never arrived, so there is nothing to put back, least of all over another's text.
      if (store.problem(key, field)) store.set(key, field, was, was);
      else if (store.has(key)) store.set(key, field, was, value);
    }
    const isBlank = (key) => store.has(key) && Object.keys(store.rows.get(key).cells).every((field) => !store.held(key, field));
    store.remove(step.added.map((row) => row.key).filter(isBlank));
    this.#undone.push(step);
    this.#show(step);
  }

  redo() {
    const step = this.#undone.pop();
    if (!step) return;
    for (const { key, position } of step.added) if (!this.store.has(key)) this.store.add(position, key);
    for (const { key, field, value, was } of step.edits) this.store.set(key, field, value, was);
    this.#done.push(step);
    this.#show(step);
  }

  goTo(key, field) {
    const column = this.view.columns.findIndex((one) => one.field === field);
    const row = this.view.keys.indexOf(key);
    if (row >= 0) this.select({ row, column: column < 0 ? this.active.column : column });
  }

  #show({ edits: [first] }) {
    this.refresh();
    if (first) this.goTo(first.key, first.field);
  }

  #within({ row, column }) {
    return { row: clamp(row, this.view.keys.length - 1), column: clamp(column, this.view.columns.length - 1) };
  }

  #cancel() {
    this.editing = null;
    this.input.value = "";
    this.draw();
  }

  #selectedKeys() {
    return this.view.keys.slice(this.range.top, this.range.bottom + 1).filter(Boolean);
  }

  #selectedColumns() {
    return this.view.columns.slice(this.range.left, this.range.right + 1);
  }

  #addRows(count, position) {
    const rows = this.store.inOrder();
    const most = this.store.setup.mostRows;
    if (rows.length + count > most) {
      this.message = fill(this.view.words.tooLong, most);
      return [];
    }
    const first = position ?? Math.floor(rows.at(-1)?.position ?? 0) + 1;
    return Array.from({ length: count }, (_, index) => ({ key: this.store.add(first + index), position: first + index }));
  }

  #change(wanted, added = []) {
    const all = wanted.map((edit) => ({ was: this.store.seen(edit.key, edit.field), ...edit }));
    for (const { key, field, value, was } of all) this.store.set(key, field, value, was);
    const edits = all.filter((edit) => edit.value !== edit.was);
    if (edits.length || added.length) {
      this.#done.push({ edits, added });
      this.#undone = [];
    }
    this.refresh();
  }

  #fillSelection(valueOf, keys = this.#selectedKeys()) {
    const columns = this.#selectedColumns().filter((column) => column.editable);
    this.#change(keys.flatMap((key) => columns.map(({ field }) => ({ key, field, value: valueOf(field) }))));
  }

  #fillDown() {
    const { top, bottom } = this.range;
    const source = this.view.keys[top === bottom ? top - 1 : top];
    if (!source) return;
    const added = this.key === null && top === bottom ? this.#addRows(1) : [];
    const keys = added.length ? [added[0].key] : undefined;
    this.#fillSelection((field) => this.store.shown(source, field), keys);
    if (keys) this.goTo(keys[0]);
  }

  #paste(block) {
    const { view, range } = this;
    const width = Math.max(...block.map((row) => row.length));
    if (block.length === 1 && width === 1 && this.#selectedKeys().length) return this.#fillSelection(() => block[0][0].trim());
    // A block copied from the pinned columns on holds their results too; any other starts at the first text.
    const own = this.copied?.text === formatBlock(block) && this.copied.left === range.left;
    const left = own ? range.left : Math.max(range.left, view.columns.findIndex((column) => column.editable));
    const columns = view.columns.slice(left, left + width);
    const room = view.columns.slice(left).filter((column) => column.editable).length;
    if (!own && block.some((row) => row.slice(room).some(Boolean))) {
      this.message = fill(view.words.tooWide, width, room);
      return this.draw();
    }
    const keys = view.keys.slice(range.top, range.top + block.length).filter(Boolean);
    const added = this.#addRows(block.length - keys.length);
    keys.push(...added.map((row) => row.key));
    if (keys.length < block.length) return this.draw();
    const edits = block.flatMap((row, index) =>
      columns.flatMap(({ field, editable }, place) => (editable && place < row.length ? [{ key: keys[index], field, value: row[place].trim() }] : [])),
    );
    this.#change(edits, added);
    this.anchor = this.#within({ row: range.top + block.length - 1, column: left + width - 1 });
    this.select({ row: range.top, column: left }, true);
  }

  #onClipboard(event) {
    if (this.editing) return;
    event.preventDefault();
    if (event.type === "paste") {
      const text = event.clipboardData.getData("text/plain");
      if (this.view.canEdit && text) this.#paste(parseBlock(text));
      return;
    }
    const columns = this.#selectedColumns();
    const text = formatBlock(this.#selectedKeys().map((key) => columns.map((column) => this.view.text(key, column))));
    event.clipboardData.setData("text/plain", `${text}\n`);
    this.copied = { text, left: this.range.left };
    if (event.type === "cut" && this.view.canEdit) this.#fillSelection(() => "");
  }

  #cellAt(event) {
    const cell = event.target.closest("[role=gridcell]");
    return cell && { row: cell.parentNode.ariaRowIndex - 2, column: [...cell.parentNode.children].indexOf(cell) };
  }

  #onPress(event) {
    const cell = this.#cellAt(event);
    if (!cell || event.button || event.target.closest("a[href]")) return;
    event.preventDefault();
    const again = cell.row === this.active.row && cell.column === this.active.column && document.activeElement === this.input;
    this.commit();
    this.message = "";
    this.#tabbedFrom = null;
    this.dragging = true;
    this.select(cell, event.shiftKey);
    this.focus();
    if (again && matchMedia("(pointer: coarse)").matches) this.begin(true); // A finger has no double click.
  }

  #open() {
    const url = this.view.url(this.key);
    if (!this.editing && !this.begin(true) && url) this.dispatchEvent(new CustomEvent("leave", { detail: url }));
  }

  #step(rows, columns, extend = false) {
    this.commit();
    this.select({ row: this.active.row + rows, column: this.active.column + columns }, extend);
  }

  // Along the row and on to the next. False at either end of the grid, which Tab then leaves.
  #tab(back) {
    this.commit();
    const { columns, keys } = this.view;
    const places = columns.flatMap((column, place) => (column.editable ? [place] : []));
    if (back) places.reverse();
    const next = places.find((place) => (back ? place < this.active.column : place > this.active.column));
    const row = this.active.row + (next === undefined ? (back ? -1 : 1) : 0);
    if (row < 0 || row >= keys.length) return false;
    this.#tabbedFrom = next === undefined ? null : (this.#tabbedFrom ?? this.active.column);
    this.select({ row, column: next ?? places[0] });
    return true;
  }

  #enter(event) {
    if (event.altKey && this.editing) {
      this.input.setRangeText("\n", this.input.selectionStart, this.input.selectionEnd, "end");
      return this.draw();
    }
    if (!this.editing && this.#tabbedFrom === null) return this.#open();
    // After a run of Tabs, back to the column in which it began.
    this.#step(event.shiftKey ? -1 : 1, (this.#tabbedFrom ?? this.active.column) - this.active.column);
    this.#tabbedFrom = null;
  }

  #onKey(event) {
    if (event.isComposing || ["Shift", "Control", "Meta", "Alt"].includes(event.key)) return;
    const leaving = this.escaped;
    this.escaped = event.key === "Escape" && !this.editing;
    this.message = "";
    if (event.key === "Tab") {
      if (!leaving && this.#tab(event.shiftKey)) event.preventDefault();
      return;
    }
    const act = this.#moveFor(event) ?? this.#commandFor(event);
    if (!act) return;
    event.preventDefault();
    act();
  }

  #moveFor({ key, shiftKey, ctrlKey, metaKey, altKey }) {
    const far = ctrlKey || metaKey;
    // While a cell's old text is being changed, the arrows belong to the text.
    if (altKey || this.editing?.keep || (this.editing && !key.startsWith("Arrow"))) return null;
    const { view, active } = this;
    const [up, down] = [-active.row, Math.max(view.count - 1 - active.row, 0)];
    const start = view.columns.findIndex((column) => column.editable) - active.column;
    const end = view.columns.length - 1 - active.column;
    const sideways = [[0, far ? start : -1], [0, far ? end : 1]];
    if (getComputedStyle(view.scroller).direction === "rtl") sideways.reverse();
    const move = {
      ArrowUp: [far ? up : -1, 0],
      ArrowDown: [far ? down : 1, 0],
      ArrowLeft: sideways[0],
      ArrowRight: sideways[1],
      PageUp: [-view.pageRows, 0],
      PageDown: [view.pageRows, 0],
      Home: [far ? up : 0, start],
      End: [far ? down : 0, end],
    }[key];
    if (!move) return null;
    this.#tabbedFrom = null;
    return () => this.#step(...move, shiftKey);
  }

  #commandFor(event) {
    const control = (event.ctrlKey || event.metaKey) && !event.altKey;
    const name = (control ? "Ctrl+" : "") + (event.key.length === 1 ? event.key.toLowerCase() : event.key);
    const always = { Enter: () => this.#enter(event), Escape: () => this.#cancel() };
    if (this.editing) return always[name];
    const ask = (what) => () => this.dispatchEvent(new Event(what));
    const reading = {
      "Ctrl+a": () => {
        this.anchor = this.#within({ row: this.view.count - 1, column: Infinity });
        this.select({ row: 0, column: 0 }, true);
      },
      "Ctrl+f": ask("find"),
      ...(event.altKey && { ArrowDown: ask("sort") }),
    };
    const writing = {
      F2: () => this.begin(true),
      Delete: () => this.#fillSelection(() => ""),
      Backspace: () => this.#fillSelection(() => ""),
      "Ctrl+d": () => this.#fillDown(),
      "Ctrl+z": () => (event.shiftKey ? this.redo() : this.undo()),
      "Ctrl+y": () => this.redo(),
      "Ctrl+Enter": () => this.insertRow(),
      "Ctrl+Delete": () => this.deleteRows(),
    };
    return always[name] ?? reading[name] ?? (this.view.canEdit ? writing[name] : null);
  }
}
