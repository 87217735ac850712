// Tables that show a page of rows at a time, with a filter where they are long.

const PAGE_ROWS = 40;

function element(parent, tag, properties = {}) {
  return Object.assign(parent.appendChild(document.createElement(tag)), properties);
}

function swatch(parent, colour) {
  element(parent, "span", { className: "swatch" }).style.background = colour;
}

function drawTable(section, { header, rows, bar, mark, note, timed }, seek, colours) {
  if (!rows.length) return element(section, "p", { className: "muted", textContent: timed && note ? note : "None." });
  const filter = element(section, "input", { type: "search", placeholder: "Filter", ariaLabel: "Filter rows" });
  const table = element(section, "table"), head = table.createTHead().insertRow(), body = table.createTBody();
  const more = element(section, "button", { type: "button" });
  const numeric = (column) => !timed && column > 0 && !rows.some((row) => typeof row[column] === "string");
  const decimals = header.map((_, column) => (rows.some((row) => row[column] % 1) ? 1 : 0));
  const longest = rows.reduce((most, row) => Math.max(most, row[bar] ?? 0), mark ?? 0) || 1;
  let shown = PAGE_ROWS;

  function addRow(row) {
    const line = body.insertRow();
    row.forEach((value, column) => {
      const cell = line.insertCell();
      if (numeric(column)) {
        cell.className = "number";
        cell.textContent = value?.toLocaleString("en", { minimumFractionDigits: decimals[column] }) ?? "none";
      } else if (timed && column === 0) {
        element(cell, "a", { href: "#map", textContent: clock(value), onclick: () => seek(value) });
      } else {
        if (colours) swatch(cell, colours.get(value));
        cell.append(value ?? "");
      }
    });
    if (bar === undefined) return;
    const scale = element(element(line, "td", { className: "scale" }), "div"), fill = element(scale, "i");
    fill.style.width = `${(100 * (row[bar] ?? 0)) / longest}%`;
    if (mark) element(scale, "b").style.left = `${(100 * mark) / longest}%`;
  }

  function fill() {
    const wanted = filter.value.toLowerCase();
    const matching = rows.filter((row) => row.join(" ").toLowerCase().includes(wanted));
    body.replaceChildren();
    matching.slice(0, shown).forEach(addRow);
    Object.assign(more, { hidden: matching.length <= shown, textContent: `Show more (${matching.length - shown} left)` });
  }

  header.forEach((text, column) => element(head, "th", { textContent: text, className: numeric(column) ? "number" : "" }));
  if (bar !== undefined) element(head, "th");
  if (note) element(section, "p", { className: "muted", textContent: note });
  Object.assign(filter, { hidden: rows.length <= PAGE_ROWS, oninput: fill });
  more.onclick = () => { shown *= 4; fill(); };
  fill();
}
