// Keeps a payment's page current. Without scripts, the page reloads itself instead.
const main = document.querySelector("main");
const lost = document.querySelector("#lost");

function revealPrint() {
  const button = document.querySelector("#print");
  if (!button) return;
  button.hidden = false;
  button.onclick = () => print();
}

function show(page) {
  const fresh = page.querySelector("main");
  document.title = page.title;
  main.dataset.refresh = fresh.dataset.refresh;
  if (fresh.dataset.view !== main.dataset.view) {
    main.dataset.view = fresh.dataset.view;
    main.replaceChildren(...fresh.childNodes);
    revealPrint();
    return;
  }
  // Only the figures are swapped, so that a button is never replaced under a finger.
  for (const part of fresh.querySelectorAll("[data-live]")) {
    const shown = document.getElementById(part.id);
    if (shown.innerHTML !== part.innerHTML) shown.replaceChildren(...part.childNodes);
  }
}

async function follow() {
  while (Number(main.dataset.refresh)) {
    await new Promise((wake) => {
      setTimeout(wake, main.dataset.refresh * 1000);
      document.onvisibilitychange = wake;
    });
    if (document.hidden) continue;
    try {
      const answer = await fetch(main.dataset.url, { signal: AbortSignal.timeout(15000) });
      if (answer.status >= 500) throw new Error(answer.statusText);
      show(new DOMParser().parseFromString(await answer.text(), "text/html"));
      lost.hidden = true;
    } catch {
      lost.hidden = false;
    }
  }
}

revealPrint();
follow();
