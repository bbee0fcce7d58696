// What the tests do in a report. `visit` leaves only the answer in the page.

/* exported texts, click, search, visit */

const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);

/** The page's handlers were added first, so they have run when this resolves. */
const next = (target, type) => new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));

async function click(selector) {
  const node = document.querySelector(selector);
  node.click();
  if (node.matches("summary")) await next(node.parentNode, "toggle");
  if (node.matches("a, nav button")) await next(window, "hashchange");
}

async function search(text) {
  const input = document.querySelector("#search");
  input.value = text;
  input.dispatchEvent(new Event("input"));
  await next(window, "hashchange");
}

async function visit(script) {
  await next(window, "load");
  const json = JSON.stringify(await script().catch(String));
  const escape = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const answer = document.createElement("answer");
  answer.append(json.replace(/[^ -~]|[<>&]/g, escape));
  document.documentElement.replaceChildren(answer);
}
