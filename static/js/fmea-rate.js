// A member's form. Each answer is saved as it is chosen, and tried again for as long as there is no signal.
const form = document.getElementById("ratings");
const waiting = new Set();
let sending = false;

function tell(select, text, failed = false) {
  const note = document.getElementById(`${select.id}-note`);
  note.textContent = text;
  note.classList.toggle("text-danger", failed);
}

// A phone cuts a long option short, so the chosen one's guidance is repeated under it.
const guidance = (select) => select.selectedOptions[0]?.dataset.guide ?? "";

async function send() {
  if (sending || !waiting.size) return;
  sending = true;
  const selects = [...waiting];
  const edits = selects.map(({ value, dataset: { row, field, was } }) => ({ row, field, value, was }));
  let answer, closed;
  try {
    const response = await fetch(location.pathname, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ edits }),
    });
    closed = response.status >= 400 && response.status < 500;
    answer = await response.json();
  } catch {
    answer = null;
  }
  selects.forEach((select, index) => {
    if (!answer) return tell(select, closed ? form.dataset.closed : form.dataset.offline, true);
    const { row, field, value } = edits[index];
    const refusal = answer.refused.find((one) => one.row === row && one.field === field);
    select.dataset.was = refusal ? refusal.current : value;
    if (refusal) select.value = refusal.current;
    if (select.value !== select.dataset.was && !refusal) return; // Changed again meanwhile.
    waiting.delete(select);
    tell(select, refusal ? `${form.dataset.refused} ${refusal.message}` : `${form.dataset.saved} ${guidance(select)}`, Boolean(refusal));
  });
  if (answer) {
    document.getElementById("rated-bar").value = answer.rated;
    document.getElementById("rated").textContent = answer.progress;
  }
  sending = false;
  if (closed) waiting.clear();
  if (waiting.size) setTimeout(send, answer ? 0 : 3000);
  else if (leaving && !form.querySelector(".text-danger")) location.assign(leaving);
  if (!answer || !waiting.size) leaving = null;
}

let leaving = null;
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  if (!link || !sending) return;
  event.preventDefault();
  leaving = link.href;
});
form.addEventListener("change", ({ target }) => {
  waiting.add(target);
  tell(target, form.dataset.saving);
  send();
});
window.addEventListener("beforeunload", (event) => waiting.size && event.preventDefault());
