// Keeps a page current: asks for it again, and changes only the nodes that differ.
// Any node can answer, because every page is made from the database.

const PAUSE_MS = 2000;
const LONGEST_PAUSE_MS = 30000;

const main = document.querySelector("main");
const light = document.querySelector("#live");
let timer, version, asked = 0, pause = PAUSE_MS;

function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.isEqualNode(fresh) || old.matches(".answer")) return;
  if (old.matches("dialog[open], form[aria-busy], form[data-edited]")) {
    // What the user has typed stays, but never in the place of a form for another thing.
    if (target(old) !== target(fresh)) old.replaceWith(fresh);
    return;
  }
  for (const { name } of [...old.attributes]) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value && name !== "open") old.setAttribute(name, value);
  }
  morphChildren(old, fresh);
}

const target = (node) => node.querySelector("[name=_path]")?.value;

// A form's fields are its properties too, so one named "id" would hide `form.id`.
const key = (node) => (node.nodeType === Node.ELEMENT_NODE && node.getAttribute("id")) || "";

function morphChildren(old, fresh) {
  const wanted = new Set([...fresh.children].map(key));
  for (const child of [...old.children]) if (key(child) && !wanted.has(key(child))) child.remove();
  const keyed = new Map([...old.children].filter(key).map((child) => [key(child), child]));
  let place = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    const alike = place && !key(place) && place.nodeName === child.nodeName ? place : null;
    const match = key(child) ? keyed.get(key(child)) : alike;
    if (!match) {
      old.insertBefore(child, place);
      continue;
    }
    // Moving a node would take the focus from it, so the text before it goes instead.
    while (place && place !== match && !key(place)) place = drop(place);
    if (match === place) place = place.nextSibling;
    else old.insertBefore(match, place);
    morph(match, child);
  }
  while (place) place = drop(place);
}

function drop(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

function show(text, tone) {
  if (!light || light.textContent === text) return;
  light.textContent = text;
  light.className = `badge ${tone}`;
}

// Rows must not shift under a pointer that is on its way to a button.
let aimedAt = -Infinity;
main.addEventListener("pointermove", () => (aimedAt = performance.now()));

const inUse = () => main.querySelector("dialog[open]") || !getSelection().isCollapsed || performance.now() - aimedAt < 600;

export async function refresh({ force = false } = {}) {
  clearTimeout(timer);
  const turn = ++asked;
  if (force || !(document.hidden || inUse() || light.hasAttribute("data-paused"))) {
    try {
      const began = performance.now();
      const headers = { "X-Console": "live", ...(version && !force && { "If-None-Match": version }) };
      const response = await fetch(location.href, { headers, signal: AbortSignal.timeout(15000) });
      if (response.status === 401 || response.status === 404) return location.reload();
      if (!response.ok && response.status !== 304) throw new Error(response.statusText);
      const text = await response.text();
      if (turn !== asked) return;
      if (response.ok && (force || !inUse())) {
        version = response.headers.get("ETag");
        morphChildren(main, new DOMParser().parseFromString(text, "text/html").querySelector("main"));
      }
      // A page that is slow to make, or a server that is busy, is asked less often.
      pause = Math.min(Math.max(PAUSE_MS, 4 * (performance.now() - began)), LONGEST_PAUSE_MS);
      if (!light?.hasAttribute("data-paused")) show("Live", "good");
    } catch {
      pause = Math.min(pause * 2, LONGEST_PAUSE_MS);
      show("Out of date", "bad");
    }
  }
  if (light && turn === asked) timer = setTimeout(refresh, pause);
}

if (light) {
  timer = setTimeout(refresh, pause);
  document.addEventListener("visibilitychange", () => refresh());
  light.parentElement.addEventListener("click", () => {
    if (light.toggleAttribute("data-paused")) show("Paused", "idle");
    else refresh();
  });
}
