// Sends forms in the background, so that a refusal is shown beside what was typed.

import { refresh } from "./live.js";

const toast = document.querySelector(".toast");
let fading;

function announce(text) {
  toast.textContent = text;
  clearTimeout(fading);
  fading = setTimeout(() => (toast.textContent = ""), 8000);
}

function post(form, url, submitter) {
  const data = new FormData(form, submitter);
  const body = form.enctype === "multipart/form-data" ? data : new URLSearchParams(data);
  return fetch(url, { method: "POST", body, headers: { "X-Console": "form" } }).then(
    (response) => response.json().catch(() => ({ detail: `The server answered ${response.status}.` })),
    () => ({ detail: "The server did not answer. Check whether it was done before you try again." }),
  );
}

function refuse(form, answer, { detail, errors = [] }) {
  if (!answer) return announce(detail);
  answer.classList.add("bad");
  const inputs = [...form.querySelectorAll("label > [name]")];
  const fields = errors.map(({ field }) => inputs.find(({ name }) => name.split(":")[0] === field)).filter(Boolean);
  const labelled = (field, index) => `${field.parentElement.firstChild.textContent.trim()}: ${errors[index].detail}`;
  answer.textContent = fields.length && fields.length === errors.length ? fields.map(labelled).join("\n") : detail;
  for (const field of fields) field.setAttribute("aria-invalid", "true");
  for (const fold of form.querySelectorAll("details:has([aria-invalid])")) fold.open = true;
  fields[0]?.focus();
  answer.scrollIntoView({ block: "nearest" });
}

async function submit(form, submitter) {
  const answer = form.querySelector(".answer");
  for (const field of form.querySelectorAll("[aria-invalid]")) field.removeAttribute("aria-invalid");
  answer?.classList.remove("bad");
  answer?.replaceChildren();
  form.setAttribute("aria-busy", "true");
  const result = await post(form, form.getAttribute("action"), submitter);
  form.removeAttribute("aria-busy");
  if (result.detail) return refuse(form, answer, result);
  if (result.location) return location.assign(result.location);
  if (result.html) {
    answer.innerHTML = result.html;
    answer.scrollIntoView({ block: "nearest" });
    // Rows that are ticked stay so, and show what has changed.
    if (form.elements._each) form.removeAttribute("data-edited");
    if (!form.closest("dialog")) refresh({ force: true });
    form.closest("dialog")?.addEventListener("close", () => (answer.replaceChildren(), refresh({ force: true })), { once: true });
    return;
  }
  form.removeAttribute("data-edited");
  form.closest("dialog")?.close();
  await refresh({ force: true });
  HTMLFormElement.prototype.reset.call(form);
  announce(result.message);
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.getAttribute("method") !== "post" || form.hasAttribute("data-plain")) return;
  event.preventDefault();
  if (form.hasAttribute("aria-busy") || (form.dataset.confirm && !confirm(form.dataset.confirm))) return;
  submit(form, event.submitter);
});

let waiting, previews = 0;

export function preview(form) {
  clearTimeout(waiting);
  waiting = setTimeout(async () => {
    const turn = ++previews;
    const result = await post(form, form.dataset.preview);
    const place = document.querySelector("#preview");
    if (turn !== previews) return;
    if (result.html) place.innerHTML = result.html;
    else place.textContent = result.detail;
  }, 250);
}

document.addEventListener("input", ({ target: { form } }) => {
  form?.setAttribute("data-edited", "");
  if (form?.dataset.preview) preview(form);
});

// The browser can point out a missing value only in a field that shows.
document.addEventListener("invalid", ({ target }) => {
  for (const fold of target.form.querySelectorAll("details:has(:invalid)")) fold.open = true;
}, true);

document.addEventListener("change", ({ target }) => {
  if (target.matches(".filters select")) target.form.requestSubmit();
});

if (toast.textContent) announce(toast.textContent);
for (const form of document.querySelectorAll("form[data-preview]")) preview(form);
