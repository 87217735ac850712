// Building the page. Text only ever goes in as text.

export const byId = (id) => document.getElementById(id);

export function element(parent, tag, className = "", properties = {}) {
  return Object.assign(parent.appendChild(document.createElement(tag)), className ? { className } : {}, properties);
}

// Leaves unchanged text alone, so that a screen reader does not repeat it.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setClass(node, name) {
  if (node.className !== name) node.className = name;
}

// A list whose rows outlive each update, so that focus and half-made clicks are kept.
// `make` fills a new row, and returns the function that brings it up to date with an item.
export function keyedList(list, keyOf, make, tag = "li") {
  let rows = new Map();
  return (items) => {
    const focused = document.activeElement, before = rows;
    rows = new Map();
    for (const [index, item] of items.entries()) {
      const key = keyOf(item, index);
      if (!before.has(key)) {
        const node = document.createElement(tag);
        before.set(key, { node, update: make(node) });
      }
      rows.set(key, before.get(key));
      rows.get(key).update(item);
    }
    for (const [key, { node }] of before) if (!rows.has(key)) node.remove();
    [...rows.values()].forEach(({ node }, index) => {
      if (list.children[index] !== node) list.insertBefore(node, list.children[index] ?? null);
    });
    if (focused !== document.activeElement && focused?.isConnected) focused.focus({ preventScroll: true });
  };
}

// Rows of a time and a sentence.
export function entryList(list) {
  return keyedList(list, (_, index) => index, (row) => {
    row.className = "entry";
    const time = element(row, "time"), text = element(row, "span");
    return (entry) => {
      setText(time, entry.when);
      setText(text, entry.text);
      setClass(text, entry.isBad ? "bad" : "");
    };
  });
}

// Run a button's work, ignoring further presses until it is done. Disabling it would lose the focus.
export async function whileBusy(button, work) {
  if (button.ariaBusy === "true") return;
  button.ariaBusy = "true";
  try {
    await work();
  } finally {
    button.ariaBusy = "false";
  }
}
