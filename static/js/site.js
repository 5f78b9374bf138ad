// Small behaviours that every page shares.

// A button with data-confirm asks before it acts.
document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-confirm]");
  if (button && !window.confirm(button.dataset.confirm)) event.preventDefault();
});

// A button with data-copy puts that text on the clipboard, and shows its data-copied for a moment.
document.addEventListener("click", async (event) => {
  const button = event.target.closest("[data-copy]");
  if (!button) return;
  try {
    await navigator.clipboard.writeText(button.dataset.copy);
  } catch {
    // Over plain HTTP, as on many plants' networks, browsers offer only the older way.
    const box = Object.assign(document.createElement("textarea"), { value: button.dataset.copy });
    button.after(box);
    box.select();
    if (!document.execCommand("copy")) return;
    box.remove();
    button.focus();
  }
  button.dataset.label ??= button.textContent;
  button.textContent = button.dataset.copied;
  setTimeout(() => (button.textContent = button.dataset.label), 2000);
});

document.addEventListener("click", (event) => event.target.closest("[data-print]") && window.print());

// On paper, folded parts are open, and a table that is wider than the sheet is shrunk to fit.
const SHEET_PIXELS = 680; // A4 within its margins and a card's.
let unfolded = [];
window.addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll("main details:not([open], [hx-get], :has(input, select, [hx-get]))")];
  for (const part of unfolded) part.open = true;
  // The browser is still laid out for the screen, so the styles for paper are switched on to measure.
  const styles = document.querySelector("link[media=print]");
  styles.media = "all";
  for (const wide of document.querySelectorAll("main table, .diagram > ol")) {
    const before = wide.style.inlineSize;
    delete wide.dataset.paperZoom;
    wide.style.inlineSize = "min-content";
    const needed = wide.scrollWidth;
    wide.style.inlineSize = before;
    wide.style.setProperty("--paper-zoom", Math.min(1, SHEET_PIXELS / needed));
    wide.dataset.paperZoom = "";
  }
  styles.media = "print";
});
window.addEventListener("afterprint", () => unfolded.forEach((part) => (part.open = false)));

// A number field drops what a Persian keyboard types, so it is given the Latin digits instead.
document.addEventListener("beforeinput", (event) => {
  if (event.target.type !== "number" || !/[۰-۹٠-٩٫]/.test(event.data ?? "")) return;
  event.preventDefault();
  const latin = event.data.replace(/[۰-۹٠-٩]/g, (digit) => digit.charCodeAt(0) % 16).replace("٫", ".");
  document.execCommand("insertText", false, latin);
});

// A checkbox with data-check-all="NAME" sets every checkbox of that name in its form.
document.addEventListener("change", (event) => {
  const name = event.target.dataset.checkAll;
  if (!name) return;
  for (const box of event.target.form.elements) {
    if (box.name === name) box.checked = event.target.checked;
  }
});

// A double click must not store a form twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (event.timeStamp - Number(form.dataset.sentAt ?? -Infinity) < 2000) event.preventDefault();
  else form.dataset.sentAt = event.timeStamp;
});

// The menu marks the entry whose address is the longest start of this page's address.
const entries = [...document.querySelectorAll("#menu a")]
  .filter((link) => location.pathname.startsWith(link.pathname))
  .sort((a, b) => b.pathname.length - a.pathname.length);
entries[0]?.setAttribute("aria-current", "page");

document.querySelector("[aria-invalid=true]")?.focus();

// When a run ends, the page is fetched again. What has been typed into it meanwhile must not be lost.
const edited = new Set();
document.addEventListener("input", (event) => edited.add(event.target.id));
let typed = [];
document.addEventListener("htmx:beforeSwap", (event) => {
  if (event.detail.target.id !== "main") return;
  typed = [...document.querySelectorAll("#main :is(input, select, textarea)[id]:not([type=file])")].filter(
    (field) => edited.has(field.id) || field.form?.querySelector("[aria-invalid=true]"),
  );
});
document.addEventListener("htmx:afterSettle", () => {
  for (const { id, value, checked, isConnected } of typed) {
    const field = document.getElementById(id);
    if (field && !isConnected) Object.assign(field, { value, checked });
  }
  typed = typed.filter((field) => field.isConnected);
});
