// The course of the whole run against the plan, with a cursor at the replay's time.

function clock(seconds) {
  const whole = Math.floor(seconds), two = (number) => String(number).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
}

// Draw the chart, and return a function that moves its cursor.
function drawChart(svg, data, seek) {
  const width = svg.clientWidth, height = 220, left = 52, right = width - 28, top = 24, bottom = height - 24;
  const { measured, planned } = data.course, duration = data.duration || 1;
  const peak = Math.max(1, ...measured, ...planned), magnitude = 10 ** Math.floor(Math.log10(peak / 4));
  const step = Math.max(1, magnitude * [1, 2, 5, 10].find((multiple) => multiple * magnitude >= peak / 4));
  const ceiling = step * Math.ceil(peak / step);
  const x = (time) => left + ((right - left) * time) / duration;
  const y = (value) => bottom - ((bottom - top) * value) / ceiling;
  const add = (tag, attributes, text = "") => {
    const node = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return Object.assign(node, { textContent: text });
  };
  const curve = (values, style) => {
    const points = values.map((value, index) => `${x((duration * index) / (values.length - 1))},${y(value)}`);
    add("polyline", { points: points.join(" "), fill: "none", "stroke-width": 1.6, ...style });
  };

  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  for (let value = 0; value <= ceiling; value += step) {
    add("line", { x1: left, x2: right, y1: y(value), y2: y(value), stroke: "#dfe3e8" });
    add("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, value.toLocaleString("en"));
  }
  for (let part = 0, parts = width > 600 ? 6 : 2; part <= parts; part++) {
    const time = (duration * part) / parts;
    add("text", { x: x(time), y: height - 6, "text-anchor": "middle" }, clock(time));
  }
  curve(measured, { stroke: "#0072b2" });
  curve(planned, { stroke: INK, "stroke-dasharray": "5 4" });
  for (const [time] of data.tables.incidents.rows) add("path", { d: `M${x(time)},${bottom - 9} l5,9 h-10 z`, fill: BAD });
  [["— measured", "#0072b2"], [`- - ${data.course.against}`, INK], ["▲ incident", BAD]].forEach(([text, colour], index) => {
    add("text", { x: left + 90 * index, y: 11, style: `fill: ${colour}` }, text);
  });
  const cursor = add("line", { y1: top, y2: bottom, stroke: IDLE });
  svg.onclick = (click) => seek(((click.clientX - svg.getBoundingClientRect().left - left) / (right - left)) * duration);
  return (time) => cursor.setAttribute("transform", `translate(${x(time)})`);
}
