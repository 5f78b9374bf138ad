// The action table: a click opens a cell's dialog, and the arrow keys move between cells.
(() => {
  const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
  const dialog = () => document.getElementById("cell-dialog");
  const part = (name) => dialog().querySelector(`[data-cell=${name}]`);
  const place = (cell) => cell.id.split("-").slice(1).map(Number);
  let opened, view;

  function focus(cell, options) {
    for (const other of document.querySelectorAll('button.cell[tabindex="0"]')) other.tabIndex = -1;
    cell.tabIndex = 0;
    cell.focus(options);
  }

  function open(cell) {
    const [row, period] = place(cell);
    const form = dialog().querySelector("form");
    const locked = cell.classList.contains("cell-locked");
    opened = cell.id;
    focus(cell);
    Object.assign(form.elements.row, { value: row });
    Object.assign(form.elements.period, { value: period });
    Object.assign(form.elements.locked, { checked: true });
    part("name").textContent = cell.closest("tr").querySelector("bdi").textContent;
    part("period").textContent = period + 1;
    Object.assign(part("lock"), { value: cell.dataset.action, hidden: locked });
    Object.assign(part("unlock"), { value: cell.dataset.action, hidden: !locked });
    const choices = form.querySelectorAll(".cell-choices button");
    for (const choice of choices) choice.setAttribute("aria-current", choice.value === cell.dataset.action);
    dialog().showModal();
    choices[cell.dataset.action].focus();
  }

  document.addEventListener("click", ({ target }) => {
    if (target.matches("button.cell")) return open(target);
    const role = target.dataset.cell;
    if (role === "lock" || role === "unlock") target.form.elements.locked.checked = role === "lock";
    if (role === "close") dialog().close();
  });

  document.addEventListener("keydown", (event) => {
    if (!STEPS[event.key] || !event.target.matches("button.cell")) return;
    const [row, period] = place(event.target);
    const [down, right] = STEPS[event.key];
    const next = document.getElementById(`cell-${row + down}-${period + (document.dir === "rtl" ? -right : right)}`);
    event.preventDefault();
    if (next) focus(next);
  });

  document.addEventListener("htmx:beforeRequest", ({ target }) => target.closest("#cell-dialog")?.close());

  // The result is drawn again after a change. The table must stay where it was, under the user's eyes.
  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (detail.target.id !== "result") return;
    const box = document.querySelector(".schedule-scroll");
    view = { left: box.scrollLeft, top: box.scrollTop, y: box.getBoundingClientRect().top };
  });
  document.addEventListener("htmx:afterSettle", () => {
    if (!view) return;
    const box = document.querySelector(".schedule-scroll");
    box.scrollTo({ left: view.left, top: view.top, behavior: "instant" });
    scrollBy({ top: box.getBoundingClientRect().top - view.y, behavior: "instant" });
    if (!dialog().open) focus(document.getElementById(opened), { preventScroll: true });
    view = undefined;
  });

  // If the change was not stored, the page must not look as if it had been.
  for (const name of ["htmx:responseError", "htmx:sendError"]) {
    document.addEventListener(name, ({ target }) => target.closest("#cell-dialog") && location.reload());
  }
})();
