// Fill in the page, and keep the replay, the slider and the chart at one time.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent), slider = byId("time");
const replay = new Replay(byId("map"), data, () => seek(slider.valueAsNumber));
const drawFloor = data.floor && floorMap(byId("floor-map"), data);
let moveCursor, lastFrame = null;

function seek(time) {
  slider.value = time;
  byId("clock").value = clock(slider.valueAsNumber);
  byId("status").textContent = replay.draw(slider.valueAsNumber);
  moveCursor(slider.valueAsNumber);
}

function setPlaying(playing) {
  byId("play").textContent = playing ? "Pause" : "Play";
  lastFrame = playing ? performance.now() : null;
  if (playing) requestAnimationFrame(advance);
}

function advance() {
  if (lastFrame === null) return;
  const time = slider.valueAsNumber + ((performance.now() - lastFrame) / 1000) * byId("rate").value;
  setPlaying(time < data.duration);
  seek(time);
}

function layOut() {
  drawFloor?.();
  moveCursor = drawChart(byId("course"), data, seek);
  seek(slider.valueAsNumber);
}

document.title = document.querySelector("h1").textContent = data.title;
byId("length").textContent = `Ran for ${clock(data.duration)} (hours, minutes, seconds)`;
byId("course-title").textContent = data.course.title;
for (const [label, figure, remark] of data.headline) {
  const tile = element(byId("headline"), "div", { textContent: label });
  element(tile, "strong", { textContent: figure });
  element(tile, "span", { className: "muted", textContent: remark });
}
for (const note of data.notes) element(byId("notes"), "li", { textContent: note });
const hasPoints = data.names.length > data.scene.areaPoints.length;
for (const [status, text] of hasPoints ? replay.key : []) {
  element(byId("key"), "span", { textContent: SYMBOLS[LOOKS[status].shape] }).style.color = LOOKS[status].colour;
  byId("key").append(text);
}
byId("points").hidden = !hasPoints;
byId("floor").hidden = !data.floor;
if (data.floor) {
  byId("floor-title").textContent = data.floor.title;
  byId("floor-note").textContent = data.floor.note;
  byId("parts-key").append("Each part of the floor, by its visits: ");
  addLegend(byId("parts-key"), data.floor.partLegend);
  addLegend(byId("floor-key"), data.floor.legend);
}
byId("actions").hidden = !data.tables.actions.rows.length;
const robotColours = new Map(data.scene.robots.map((robot) => [robot.name, robot.colour]));
for (const [id, table] of Object.entries(data.tables)) drawTable(byId(id), table, seek, id === "robots" && robotColours);

Object.assign(slider, { max: data.duration, oninput: () => seek(slider.valueAsNumber) });
slider.value = data.duration / 2;
byId("map").onmousemove = (move) => { byId("hover").textContent = replay.describePointNear(move.offsetX, move.offsetY); };
byId("play").onclick = () => {
  if (slider.valueAsNumber >= data.duration - 1e-3) seek(0);
  setPlaying(lastFrame === null);
};
addEventListener("resize", layOut);
layOut();
