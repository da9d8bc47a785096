{% include "sort.js" %}

// Fetch the page again and again, and replace the fragments that have changed.

const REFRESH_MILLISECONDS = 2000;
const TIMEOUT_MILLISECONDS = 30000;
const main = document.querySelector("main");
const offline = document.getElementById("offline");

// What the reader did to each table and fold. It outlasts a table that is gone for a while.
const states = new Map();

// Each is known by its own key, or else by its place under its heading.
function* withKeys(fragment) {
  let heading = "", place = 0;
  for (const element of fragment.querySelectorAll("h2, details, .table")) {
    if (element.matches("h2")) [heading, place] = [element.textContent, 0];
    else yield [element, `${fragment.id}/${heading}/${element.dataset.key ?? place++}`];
  }
}

// Each group of columns has the same headings, so their text alone does not tell them apart.
function headingsWith(text, element) {
  return [...element.querySelectorAll("th[scope=col]")].filter((th) => th.textContent === text);
}

function remember(fragment) {
  for (const [element, key] of withKeys(fragment)) {
    const sorted = element.matches(".table") ? element.querySelector("th[aria-sort]") : null;
    states.set(key, {
      open: element.open,
      left: element.scrollLeft,
      top: element.scrollTop,
      column: sorted?.textContent,
      copy: sorted && headingsWith(sorted.textContent, element).indexOf(sorted),
      order: sorted?.getAttribute("aria-sort"),
    });
  }
}

function restore(fragment) {
  for (const [element, key] of withKeys(fragment)) {
    const state = states.get(key);
    if (!state) continue;
    if (state.open) element.open = true;
    const sorted = headingsWith(state.column, element)[state.copy];
    if (sorted) sortBy(sorted, state.order);
    element.scrollTo(state.left, state.top);
  }
}

function refill(fragment, fresh) {
  const focusable = () => [...fragment.querySelectorAll("a, button, summary")];
  const focused = focusable().indexOf(document.activeElement);
  remember(fragment);
  fragment.replaceChildren(...fresh.childNodes);
  fragment.dataset.version = fresh.dataset.version;
  restore(fragment);
  focusable()[focused]?.focus({preventScroll: true});
}

function update(page) {
  // What is at the top of the window stays there, even if the fragments above grow or shrink.
  const anchor = [...main.children].find((each) => each.getBoundingClientRect().bottom > 0);
  const top = anchor?.getBoundingClientRect().top;
  const fresh = [...page.querySelector("main").children];
  for (const fragment of [...main.children]) {
    if (!fresh.some((other) => other.id === fragment.id)) fragment.remove();
  }
  fresh.forEach((fragment, place) => {
    const old = document.getElementById(fragment.id);
    if (!old) main.insertBefore(fragment, main.children[place] ?? null);
    else if (old.dataset.version !== fragment.dataset.version) refill(old, fragment);
  });
  document.title = page.title;
  if (anchor?.isConnected) scrollBy(0, anchor.getBoundingClientRect().top - top);
}

async function refresh() {
  const versions = [...main.children].map((fragment) => fragment.dataset.version);
  const answer = await fetch(location.pathname, {
    headers: {"X-Shown": versions.join(" ")},
    signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS),
  });
  const text = await answer.text();
  if (answer.headers.get("Content-Type").startsWith("text/plain")) return text;
  update(new DOMParser().parseFromString(text, "text/html"));
  return "";
}

async function keepRefreshing() {
  if (!document.hidden) {
    const problem = await refresh().catch(() => "The dashboard does not answer.");
    offline.textContent = problem && `Not up to date. ${problem}`;
    offline.hidden = !problem;
  }
  setTimeout(keepRefreshing, REFRESH_MILLISECONDS);
}

setTimeout(keepRefreshing, REFRESH_MILLISECONDS);
