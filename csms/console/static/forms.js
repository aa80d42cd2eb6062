// Sends forms in the background, so that a refusal is shown beside what was typed.

import { announce, clearAnswer, showAnswer, showPreview, showRefusal } from "./answers.js";
import "./filters.js";
import { refresh } from "./live.js";

const DOUBLE_TAP_MS = 400;

function post(form, url, submitter) {
  const data = new FormData(form, submitter);
  const body = form.enctype === "multipart/form-data" ? data : new URLSearchParams(data);
  return fetch(url, { method: "POST", body, headers: { "X-Console": "form" } }).then(
    (response) => response.json().catch(() => ({ detail: `The server answered ${response.status}.` })),
    async () => (await changedFile(form)) ?? { detail: "The server did not answer. Check whether it was done before you try again." },
  );
}

// A browser will not send a file that has changed on disk since it was chosen, and only the user can choose it again.
async function changedFile(form) {
  const field = form.querySelector("[type=file]"), file = field?.files[0];
  // One that was empty reads as empty for good.
  if (!file || (await file.slice(0, 1).arrayBuffer().catch(() => null))?.byteLength) return;
  field.value = "";
  const detail = `${file.name} has changed since you chose it. Choose it again, then press the button once more.`;
  return { detail, errors: [{ name: field.name, label: "File", detail }] };
}

// A dialog's form as it was when the dialog opened, which it becomes again on closing.
const untouched = new WeakMap();

export function openDialog(dialog) {
  const form = dialog.querySelector("form");
  if (!form.hasAttribute("aria-busy")) {
    forget(dialog);
    untouched.set(dialog, dialog.querySelector("form").cloneNode(true));
  }
  dialog.showModal();
  dialog.querySelector("label > :is(input, select, textarea)")?.focus();
}

function forget(dialog) {
  if (!untouched.has(dialog)) return false;
  dialog.querySelector("form").replaceWith(untouched.get(dialog));
  return untouched.delete(dialog);
}

document.addEventListener("close", ({ target: dialog }) => {
  if (!dialog.open && !dialog.querySelector("form[aria-busy]") && forget(dialog)) refresh({ force: true });
}, true);

function question(form) {
  return form.dataset.confirm?.replace(/\{([\w.]+)\}/g, (whole, name) => {
    if (name === "count") return form.querySelectorAll("[name=_each]:checked").length;
    const field = [...form.querySelectorAll("label > [name]")].find((each) => each.name.split(":")[0] === name);
    return field ? (field.selectedOptions?.[0].text ?? field.value) : whole;
  });
}

// Returns nothing if the user declines.
async function send(form, submitter) {
  const asked = form.dataset.ask ? await post(form, form.dataset.ask, submitter) : { question: question(form) };
  if (asked.detail) return asked;
  if (asked.question && !confirm(asked.question)) return;
  // A lone button may become its opposite, or make way for the next row's. A second tap must not meet that.
  const settled = new Promise((done) => setTimeout(done, asked.question || form.querySelector(".answer") ? 0 : DOUBLE_TAP_MS));
  return (await Promise.all([post(form, form.getAttribute("action"), submitter), settled]))[0];
}

async function submit(form, submitter) {
  const dialog = form.closest("dialog");
  announce("");
  clearAnswer(form);
  form.setAttribute("aria-busy", "true");
  const result = await send(form, submitter);
  if (result?.location) return location.assign(result.location);
  form.removeAttribute("aria-busy");
  if (!result) return;
  // Whoever closed the dialog without waiting must still see this.
  if ((result.detail || result.html) && dialog?.isConnected && !dialog.open) dialog.showModal();
  if (result.detail) {
    if (form.querySelector(".answer")) form.setAttribute("data-edited", "");
    showRefusal(form, result);
    if (!form.querySelector(".answer")) refresh({ force: true });
  } else if (result.html) {
    showAnswer(form, result.html);
    // Rows that are ticked stay so, and show what has changed.
    if (form.elements._each) form.removeAttribute("data-edited");
    if (!dialog) refresh({ force: true });
  } else {
    form.removeAttribute("data-edited");
    dialog?.close();
    if (dialog) forget(dialog);
    await refresh({ force: true });
    HTMLFormElement.prototype.reset.call(form);
    announce(result.message);
  }
}

// A download leaves the page as it is, so its form's mistakes are asked for first.
async function download(form) {
  clearAnswer(form);
  form.setAttribute("aria-busy", "true");
  const result = await post(form, form.getAttribute("action"));
  form.removeAttribute("aria-busy");
  if (result.detail) showRefusal(form, result);
  else form.submit();
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.hasAttribute("data-download")) {
    event.preventDefault();
    if (!form.hasAttribute("aria-busy")) download(form);
  }
  if (form.getAttribute("method") !== "post" || form.hasAttribute("data-plain")) return;
  event.preventDefault();
  if (!form.hasAttribute("aria-busy")) submit(form, event.submitter);
});

document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("form[method=post] button:not([type=button])")) event.preventDefault();
});

// What is typed while a form is being sent would be lost, under the word "saved".
for (const type of ["beforeinput", "mousedown", "click"]) {
  document.addEventListener(type, (event) => event.target.closest?.("form[aria-busy] fieldset") && event.preventDefault());
}

// A key that is held sends nothing twice, and in a form with a preview only the button saves.
document.addEventListener("keydown", (event) => {
  const { key, repeat, target } = event;
  if (key === "Enter" && target.matches("input, select, button") && (repeat || (target.form?.dataset.preview && !target.matches("button")))) {
    event.preventDefault();
  }
});

let waiting, previews = 0;

function preview(form) {
  clearTimeout(waiting);
  const turn = ++previews, outdated = form.querySelectorAll(".fault, .caution");
  waiting = setTimeout(async () => {
    const result = await post(form, form.dataset.preview);
    if (turn === previews) showPreview(form, result, outdated);
  }, 250);
}

export function edited(form) {
  form.setAttribute("data-edited", "");
  if (form.dataset.preview) preview(form);
}

document.addEventListener("input", ({ target: { form } }) => form && edited(form));

// The browser can point out a missing value only in a field that shows.
document.addEventListener("invalid", ({ target }) => {
  for (const fold of target.form.querySelectorAll("details:has(:invalid)")) fold.open = true;
}, true);


// The browser's Back button shows a page as it was left: waiting for its answer.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

for (const form of document.querySelectorAll("form[data-preview]")) preview(form);
