// Moving an overhaul in the Gantt table. The server evaluates the plan, and htmx swaps the page's result.
(() => {
  let scrolled;

  document.addEventListener("click", (event) => {
    const slot = event.target.closest(".gantt .slot");
    if (!slot) return;
    const start = slot.parentElement.querySelector("[name=start]");
    start.value = [...slot.parentElement.querySelectorAll(".slot")].indexOf(slot) + 1;
    start.dispatchEvent(new Event("change", { bubbles: true }));
  });

  document.addEventListener("change", ({ target }) => {
    if (!target.matches(".gantt [name]")) return;
    if (target.name === "start") target.closest("tr").querySelector("[name=pin]").checked = true;
    // A pin changes no figure, but an answer that is on its way would undo it.
    if (target.name === "start" || target.form.matches(".htmx-request")) htmx.trigger(target.form, "moved");
  });

  document.addEventListener("htmx:beforeSwap", () => {
    const table = document.getElementById("gantt-scroll");
    scrolled = table && [table.scrollLeft, table.scrollTop];
  });
  document.addEventListener("htmx:afterSwap", () => {
    if (scrolled) document.getElementById("gantt-scroll")?.scrollTo(...scrolled);
  });
})();
