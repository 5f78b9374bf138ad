// The keyboard on lists of events. A decision's key only prepares the form; Enter applies it.
(() => {
  const STORE = `review:${location.pathname}`;
  const rows = () => [...document.querySelectorAll("[data-case]")];
  const box = (row) => row?.querySelector("[name=event]");
  const form = () => document.getElementById("decide");

  // The page is loaded again after each decision, and its list again after each refit.
  let { place = -1, mark, reason = "" } = JSON.parse(sessionStorage.getItem(STORE) ?? "{}");
  sessionStorage.removeItem(STORE);

  function moveTo(index) {
    const all = rows();
    all[Math.max(0, Math.min(index, all.length - 1))]?.focus();
  }

  function restore() {
    const field = form()?.elements["decide-reason"];
    if (field && !field.value) field.value = reason;
    if (place < 0 || document.activeElement !== document.body) return;
    const same = rows().findIndex((row) => row.dataset.case === mark);
    moveTo(same < 0 ? place : same);
  }

  function prepare(action) {
    const fields = form().elements;
    if (!rows().some((row) => box(row).checked)) {
      if (place < 0) return;
      box(rows()[place])?.click();
    }
    fields["decide-action"].value = action;
    fields["decide-action"].dispatchEvent(new Event("input", { bubbles: true }));
    fields["decide-reason"].focus();
    fields["decide-reason"].select();
  }

  document.addEventListener("focusin", (event) => {
    const row = event.target.closest("[data-case]");
    if (row) [place, mark] = [rows().indexOf(row), row.dataset.case];
  });

  document.addEventListener("submit", (event) => {
    if (!["decide", "undo"].includes(event.target.id)) return;
    sessionStorage.setItem(STORE, JSON.stringify({ place, mark, reason: form()?.elements["decide-reason"].value }));
  });

  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target.matches("input:not([type=checkbox]), select, textarea")) {
      if (event.key === "Escape") moveTo(place);
      return;
    }
    const action = [...document.querySelectorAll("[data-key]")].find((item) => item.dataset.key === event.key);
    if (event.key === "j" || event.key === "k") moveTo(place + (event.key === "j" ? 1 : -1));
    else if (event.key === "x") box(rows()[place])?.click();
    else if (event.key === "u" && !event.repeat) document.getElementById("undo")?.requestSubmit();
    else if (event.key === "Enter" && event.target.matches("[data-case]")) event.target.querySelector("a").click();
    else if (action) prepare(action.dataset.action);
    else return;
    event.preventDefault();
  });

  document.addEventListener("htmx:afterSettle", restore);
  restore();
})();
