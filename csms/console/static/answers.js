// Shows what came of a form: in a toast, in the form, or beside its fields.

const toast = document.querySelector(".toast");
let fading, faults = 0;

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// A refusal stays until it is closed.
export function announce(text, { refused = false } = {}) {
  clearTimeout(fading);
  toast.classList.toggle("bad", refused);
  toast.textContent = text;
  if (refused) toast.append(element("button", { textContent: "Close", onclick: () => announce("") }));
  else if (text) fading = setTimeout(() => announce(""), 8000);
}

export function clearAnswer(form) {
  for (const fault of form.querySelectorAll(".fault")) fault.remove();
  for (const field of form.querySelectorAll("[aria-invalid]")) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-describedby");
  }
  form.querySelector(".answer")?.classList.remove("bad");
  form.querySelector(".answer")?.replaceChildren();
}

function fieldOf(form, name) {
  return [...form.querySelectorAll("label > [name]")].find((each) => each.name === name);
}

// They stay until the field is changed, so that the one that is taken goes with the next try.
function offer(field, choices, fault) {
  field.closest("div.field").querySelector(".choices")?.remove();
  const group = element("div", { className: "choices", role: "radiogroup", ariaLabel: "Which do you mean?" });
  for (const [value, text] of choices.entries()) {
    group.appendChild(element("label", { className: "check" }))
      .append(element("input", { type: "radio", name: `_choice:${field.name}`, value, required: true }), text);
  }
  fault.after(group);
  field.addEventListener("input", () => group.remove(), { once: true });
  field.form.addEventListener("reset", () => group.remove(), { once: true });
}

function mark(form, { name, detail, choices }) {
  const field = fieldOf(form, name);
  if (!field) return false;
  const named = (value) => [...(field.options ?? [])].find((option) => option.value === value)?.text ?? value;
  const fault = element("small", { className: "fault", id: `fault-${++faults}`, textContent: detail.replace(/(?<=“).*(?=”)/, named) });
  field.parentElement.after(fault);
  if (choices) offer(field, choices, fault);
  field.setAttribute("aria-invalid", "true");
  field.setAttribute("aria-describedby", fault.id);
  return true;
}

export function showRefusal(form, { status, detail, errors = [] }) {
  const answer = form.isConnected && form.querySelector(".answer");
  if (!answer) return announce(detail, { refused: true });
  clearAnswer(form);
  const others = errors.filter((error) => !mark(form, error));
  const lines = others.map((error) => `${error.label}: ${error.detail}`);
  if (others.length < errors.length) lines.unshift("Nothing was done. See what is marked.");
  answer.classList.add("bad");
  answer.textContent = lines.join("\n") || detail;
  if (status === 412) answer.append(element("button", { type: "button", textContent: "Reload the page", onclick: () => location.reload() }));
  for (const fold of form.querySelectorAll("details:has([aria-invalid])")) fold.open = true;
  answer.scrollIntoView({ block: "nearest" });
  const first = form.querySelector("[aria-invalid]");
  // A field that has the focus already is not scrolled to.
  first?.closest("div.field")?.scrollIntoView({ block: "nearest" });
  first?.focus();
}

export function showAnswer(form, html) {
  const answer = form.isConnected && form.querySelector(".answer");
  if (!answer) return announce(element("div", { innerHTML: html }).textContent.trim());
  answer.innerHTML = html;
  answer.scrollIntoView({ block: "nearest" });
}

// `outdated` are the marks from before the last edit. Any other is a refusal that has come since.
export function showPreview(form, { html, detail, errors = [], cautions = [] }, outdated) {
  for (const old of outdated) {
    const field = old.id && form.querySelector(`[aria-describedby="${old.id}"]`);
    for (const name of field ? ["aria-invalid", "aria-describedby"] : []) field.removeAttribute(name);
    old.remove();
  }
  for (const caution of cautions) {
    fieldOf(form, caution.name)?.closest(".fields").after(element("small", { className: "caution", textContent: caution.detail }));
  }
  const lines = errors.map((error) => {
    const field = fieldOf(form, error.name);
    // An empty field is no mistake yet.
    if (field?.value && !field.hasAttribute("aria-invalid")) mark(form, error);
    return `${field?.parentElement.firstChild.textContent.trim() ?? error.label}: ${error.detail}`;
  });
  const place = form.querySelector("#preview");
  if (html) place.innerHTML = html;
  else place.textContent = `No preview yet. ${lines.join(" ") || detail}`;
}

if (toast.textContent) announce(toast.textContent);
