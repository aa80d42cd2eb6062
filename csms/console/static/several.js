// Stations → Change several: keeps each task's choices and ticks while the list is filtered, paged or refreshed.

const main = document.querySelector("main");
const task = main.querySelector("[data-task]").dataset.task;

// Who comes from another page begins anew, so that nothing is left from an earlier visit.
const goesOn = history.state || (document.referrer && new URL(document.referrer).pathname === location.pathname);
const tasks = JSON.parse((goesOn && sessionStorage.getItem("several")) || "{}");
const chosen = (tasks[task] ??= { values: {}, ticks: [] });
history.replaceState({}, "");

const all = (selector) => [...main.querySelectorAll(selector)];
const fields = () => all("[data-task] label > [name]");
const boxes = (within = "") => all(`${within} [name=_each]`);
const property = (field) => (field.type === "checkbox" ? "checked" : "value");

function keep() {
  chosen.values = Object.fromEntries(fields().map((field) => [field.name, field[property(field)]]));
  const ticked = boxes().filter((box) => box.checked);
  chosen.ticks = ticked.map((box) => [box.value, box.closest("td, li").querySelector("[type=hidden]")?.value]);
  show();
}

// A ticked station is never out of sight.
function showApart(id, body) {
  const item = main.querySelector("#apart template").content.cloneNode(true);
  const [box, hidden] = item.querySelectorAll("input");
  box.value = item.querySelector("span").textContent = id;
  if (body) Object.assign(hidden, { name: `_body:${id}`, value: body });
  main.querySelector("#apart ul").append(item);
}

function show() {
  for (const field of fields()) {
    const value = chosen.values[field.name];
    if (value === undefined || value === field[property(field)]) continue;
    field[property(field)] = value;
    if (field.selectedIndex === -1) field.value = "";
  }
  const ticks = new Map(chosen.ticks), listed = new Set(boxes().map((box) => box.value));
  for (const [id, body] of ticks) if (!listed.has(id)) showApart(id, body);
  for (const box of boxes()) box.checked = ticks.has(box.value);
  main.querySelector("#apart").hidden = !boxes("#apart").length;
  main.querySelector("#ticked").textContent = `${ticks.size} ticked`;
  sessionStorage.setItem("several", JSON.stringify(tasks));
  refreshes.takeRecords();
}

const refreshes = new MutationObserver(show);
refreshes.observe(main, { subtree: true, childList: true, attributeFilter: ["value", "selected", "hidden"] });

main.addEventListener("input", ({ target }) => target.form?.method === "post" && keep());

main.addEventListener("click", ({ target: { dataset } }) => {
  if (!dataset.tick) return;
  for (const box of dataset.tick === "all" ? boxes("table") : boxes()) box.checked = dataset.tick === "all";
  keep();
});

show();
