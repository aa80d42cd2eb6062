// A choice among a filter's options is sent at once, but not while keys are still stepping through them.

const KEY_TO_CHANGE_MS = 100;
let keyAt = -Infinity;

document.addEventListener("keydown", (event) => {
  if (!event.target.matches(".filters select")) return;
  keyAt = event.timeStamp;
  if (event.key === "Enter" && event.target.form.hasAttribute("data-edited")) {
    event.preventDefault();
    event.target.form.requestSubmit();
  }
});

document.addEventListener("change", ({ target, timeStamp }) => {
  if (target.matches(".filters select") && timeStamp - keyAt > KEY_TO_CHANGE_MS) target.form.requestSubmit();
});

// A choice of what the page is about must not differ from the page.
document.addEventListener("focusout", ({ target }) => {
  if (target.matches(".choice[data-edited] select")) target.form.requestSubmit();
});
