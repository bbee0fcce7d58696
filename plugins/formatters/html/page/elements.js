// Building the page. Strings only ever become text nodes, never markup.

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter(Boolean));
  return node;
}

export const byId = (id) => document.getElementById(id);

export const numeral = (number) => number.toLocaleString("en");

export function duration(microseconds) {
  const seconds = microseconds / 1e6;
  if (seconds < 0.9995) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

/** Renders the first items, and a button that renders `step` more. */
export function appendPaged(parent, items, render, first, step) {
  let shown = 0;
  const more = element("button", "more");
  const show = (count) => {
    more.before(...items.slice(shown, shown + count).map((item, at) => render(item, shown + at)));
    shown += count;
    const left = items.length - shown;
    if (left <= 0) more.remove();
    more.textContent = left > step ? `Show ${step} more of ${numeral(left)}` : `Show ${left} more`;
  };
  more.onclick = () => show(step);
  parent.append(more);
  show(first);
}
