// Dialogs, repeated groups of fields, keys and the theme.

import { edited, openDialog } from "./forms.js";

let added = 1000;

const clicks = {
  open: (button) => openDialog(button.nextElementSibling),
  close: (button) => button.closest("dialog").close(),
  add(button) {
    const template = button.previousElementSibling;
    template.insertAdjacentHTML("beforebegin", template.innerHTML.replaceAll(template.dataset.mark, added++));
    template.previousElementSibling.querySelector("label > *").focus();
  },
  remove(button) {
    const group = button.closest(".element");
    group.parentElement.querySelector(":scope > [data-do=add]").focus();
    group.remove();
  },
  raise(button) {
    const group = button.closest(".element");
    if (group.previousElementSibling?.matches(".element")) group.after(group.previousElementSibling);
  },
  unfold({ form }) {
    form.setAttribute("open", "");
    form.querySelector("label > *").focus();
  },
  theme() {
    const root = document.documentElement;
    const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    root.dataset.theme = dark ? "light" : "dark";
    document.cookie = `csms_theme=${root.dataset.theme}; path=/; max-age=31536000; samesite=lax`;
  },
};

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-do]");
  if (!button) return;
  const form = button.form;
  clicks[button.dataset.do](button);
  if (form && button.dataset.do !== "unfold") edited(form);
});

let goingUntil = 0;

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.closest("input, select, textarea, dialog")) return;
  if (event.key === "/") {
    event.preventDefault();
    document.querySelector("#search")?.focus();
  } else if (event.timeStamp < goingUntil) {
    document.querySelector(`[data-key="${CSS.escape(event.key)}"]`)?.click();
  }
  goingUntil = event.key === "g" ? event.timeStamp + 1500 : 0;
});

for (const tab of document.querySelectorAll(".tabs [aria-current]")) {
  tab.parentElement.scrollLeft = tab.offsetLeft - (tab.parentElement.clientWidth - tab.offsetWidth) / 2;
}

for (const field of document.querySelectorAll("[data-zone]")) {
  field.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
}
