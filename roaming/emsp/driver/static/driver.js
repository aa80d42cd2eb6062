// The page works without this, bar the position. It adds local times and keeps the page current.
const RELOAD_MS = 4000;
const main = document.querySelector("main");
const local = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });
let shown = main.innerHTML;

function showLocalTimes() {
  for (const time of main.querySelectorAll("time")) time.textContent = local.format(new Date(time.dateTime));
}

async function reload() {
  try {
    if (document.hidden || main.querySelector("[aria-busy]")) return;
    const response = await fetch(location.href);
    if (!response.ok) return;
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("main");
    if (!fresh || fresh.innerHTML === shown) return;
    shown = fresh.innerHTML;
    const focused = main.contains(document.activeElement) ? document.activeElement.textContent : null;
    main.replaceChildren(...fresh.childNodes);
    showLocalTimes();
    [...main.querySelectorAll("button, a")].find((control) => control.textContent === focused)?.focus({ preventScroll: true });
  } catch {
    // A phone is often offline for a moment.
  } finally {
    setTimeout(reload, RELOAD_MS);
  }
}

main.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.hasAttribute("aria-busy")) return event.preventDefault();
  form.setAttribute("aria-busy", "true");
  if (!("position" in form.dataset)) return;
  event.preventDefault();
  navigator.geolocation.getCurrentPosition(
    ({ coords }) => {
      // About 100 m, which is all that the check needs.
      form.latitude.value = coords.latitude.toFixed(3);
      form.longitude.value = coords.longitude.toFixed(3);
      form.submit();
    },
    () => {
      form.removeAttribute("aria-busy");
      form.querySelector(".fault").hidden = false;
    },
    { timeout: 15000, maximumAge: 30000 },
  );
});

// The back button may bring the page back as it was left.
addEventListener("pageshow", () => main.querySelector("[aria-busy]")?.removeAttribute("aria-busy"));
showLocalTimes();
if ("live" in main.dataset) setTimeout(reload, RELOAD_MS);
