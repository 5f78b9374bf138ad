// A poll that fails changes nothing on the page, so say why the progress stands still. The next answer hides it.
if (!window.watchesRuns) {
  window.watchesRuns = true; // The script comes again with each progress bar.
  document.addEventListener("htmx:afterRequest", ({ detail }) => {
    if (detail.xhr.status !== 0 && detail.xhr.status < 500) return;
    detail.elt.querySelector(":scope > [data-unreachable]")?.removeAttribute("hidden");
  });
}
