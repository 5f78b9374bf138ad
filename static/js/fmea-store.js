// The worksheet as this page knows it: the server's rows, under the edits that are not saved yet.
// Each edit names the value that it replaces, so the server can refuse one that would undo someone else's.
const POLL_MS = 4000;
const RETRY_MS = 3000;
const cellId = (row, field) => `${row}|${field}`;
const emptyBatch = () => ({ add: new Map(), remove: new Set(), edits: new Map() });
const isEmpty = (batch) => !batch.add.size && !batch.remove.size && !batch.edits.size;

export class Store extends EventTarget {
  rows = new Map();
  problems = new Map(); // Refused edits, which keep what was typed.
  failure = ""; // "offline" or "denied", while the last request has failed.
  #waiting = emptyBatch();
  #sent = null;
  #working = false;

  constructor(state, url, token) {
    super();
    Object.assign(this, { url, token });
    this.#take(state);
    setInterval(() => document.hidden || this.#sync(), POLL_MS);
  }

  get busy() {
    return Boolean(this.#sent) || !isEmpty(this.#waiting);
  }

  has(key) {
    if (this.#waiting.add.has(key)) return true;
    return this.rows.has(key) && !this.#waiting.remove.has(key) && !this.#sent?.remove.has(key);
  }

  inOrder() {
    return [...this.rows.values()].filter((row) => this.has(row.key)).sort((a, b) => a.position - b.position);
  }

  problem(key, field) {
    return this.problems.get(cellId(key, field));
  }

  // What the server holds, or will once the edits on their way have arrived.
  held(key, field) {
    const id = cellId(key, field);
    const edit = this.#waiting.edits.get(id) ?? this.#sent?.edits.get(id);
    return edit?.value ?? this.rows.get(key)?.cells[field] ?? "";
  }

  shown(key, field) {
    return this.problem(key, field)?.value ?? this.held(key, field);
  }

  // The value that an edit would knowingly replace. A refused one hides what others have written since.
  seen(key, field) {
    return this.problem(key, field)?.seen ?? this.held(key, field);
  }

  set(row, field, value, was = this.seen(row, field)) {
    const id = cellId(row, field);
    this.problems.delete(id);
    if (value !== was) this.#waiting.edits.set(id, { row, field, value, was: this.#waiting.edits.get(id)?.was ?? was });
    this.#soon();
  }

  add(position, key = [...crypto.getRandomValues(new Uint8Array(8))].map((byte) => byte.toString(16).padStart(2, "0")).join("")) {
    if (!this.#waiting.remove.delete(key)) this.rows.set(key, { key, position, cells: {}, merged: {} });
    this.#waiting.add.set(key, position);
    this.#soon();
    return key;
  }

  remove(keys) {
    const gone = new Set(keys);
    for (const key of gone) {
      this.#waiting.add.delete(key);
      this.#waiting.remove.add(key);
    }
    for (const edits of [this.#waiting.edits, this.problems]) {
      for (const [id, edit] of edits) if (gone.has(edit.row)) edits.delete(id);
    }
    this.#soon();
  }

  discard(problems) {
    for (const { row, field } of problems) this.problems.delete(cellId(row, field));
    this.#announce();
  }

  #timer;
  #soon() {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#sync();
    });
  }

  #announce() {
    this.dispatchEvent(new Event("change"));
  }

  // One request at a time, so that edits arrive in order. A failed one is sent again as it was.
  async #sync() {
    if (this.#working) return;
    this.#working = true;
    if (!this.#sent && this.busy) [this.#sent, this.#waiting] = [this.#waiting, emptyBatch()];
    const sent = this.#sent;
    let answer, failure = "";
    try {
      const response = await (sent ? this.#post(sent) : fetch(`${this.url}?since=${this.changes}`));
      if (response.redirected || [403, 404].includes(response.status)) failure = "denied";
      else if (!response.ok) failure = "offline";
      else if (response.status === 200) answer = await response.json();
    } catch {
      failure = "offline";
    }
    this.#working = false;
    this.failure = sent ? failure : "";
    if (answer) {
      this.#sent = null;
      this.#take(answer, sent);
      for (const refusal of answer.refused ?? []) this.#keep(refusal, sent);
    }
    if (answer || sent) this.#announce();
    if (this.busy) setTimeout(() => this.#sync(), failure ? RETRY_MS : 0);
  }

  #post({ add, remove, edits }) {
    const body = { since: this.changes, add: Object.fromEntries(add), remove: [...remove], edits: [...edits.values()] };
    // The cookie is newer than the page after signing in again in another tab.
    const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? this.token;
    const wellFormed = (_, value) => (typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "") : value);
    return fetch(this.url, {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRFToken": token },
      body: JSON.stringify(body, wellFormed),
    });
  }

  #keep(refusal, sent) {
    const id = cellId(refusal.row, refusal.field);
    const edit = sent.edits.get(id);
    const later = this.#waiting.edits.get(id);
    if (later) later.was = edit.was; // It was typed over a value that never arrived.
    else {
      const seen = refusal.reason === "conflict" ? this.held(refusal.row, refusal.field) : edit?.was;
      this.problems.set(id, { ...refusal, value: edit?.value, seen });
    }
  }

  #take({ changes, rows, setup, refused = [] }, sent) {
    const known = this.rows;
    // A deletion that is still waiting was decided on the row as it was then.
    for (const { key, cells } of rows) {
      if (!cells || !this.#waiting.remove.has(key)) continue;
      const own = (field) => sent?.edits.has(cellId(key, field)) && !refused.some((one) => one.row === key && one.field === field);
      const isNews = ([field, text]) => !own(field) && text !== known.get(key)?.cells[field];
      if (!Object.entries(cells).some(isNews)) continue;
      this.#waiting.remove.delete(key);
      this.problems.set(cellId(key, ""), { row: key, field: "", reason: "conflict", message: setup.notDeleted });
    }
    this.rows = new Map(rows.map((row) => [row.key, { cells: known.get(row.key)?.cells ?? {}, ...row }]));
    for (const key of this.#waiting.add.keys()) if (!this.rows.has(key)) this.rows.set(key, known.get(key));
    Object.assign(this, { changes, setup });
  }
}
