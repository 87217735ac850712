// Puts the parts together, and keeps track of what is chosen.

import { setUpAlerts } from "./alerts.js";
import { token } from "./api.js";
import { byId } from "./dom.js";
import { PointDraft, ZoneDraft } from "./drafts.js";
import { Editor } from "./editor.js";
import { Fleet } from "./fleet.js";
import { setUpHeader } from "./header.js";
import { Lists, centreOf } from "./lists.js";
import { LiveMap } from "./map.js";
import { PointSheet } from "./point_sheet.js";
import { setUpTiles } from "./tiles.js";

const fleet = new Fleet();
fleet.addEventListener("update", () => {
  document.querySelector("main").hidden = false;
  byId("add-point").hidden = fleet.site.path.length > 0;
});
const map = new LiveMap(fleet), lists = new Lists(fleet, pick);
const sheet = new PointSheet(fleet, () => pick({})), editor = new Editor(fleet, map, () => pick({}));
setUpHeader(fleet);
setUpTiles(fleet);
setUpAlerts(fleet, map);

// The side has room for one of the lists, a point and the editor.
function showPanel(wanted) {
  const hadFocus = ["point", "editor"].some((id) => byId(id).contains(document.activeElement));
  for (const id of ["lists", "point", "editor"]) byId(id).hidden = id !== wanted;
  if (wanted !== "editor") editor.close();
  if (wanted !== "point") sheet.open(null);
  if (wanted !== "lists") byId(wanted).focus({ preventScroll: true });
  else if (hadFocus) byId(`${lists.current}-tab`).focus({ preventScroll: true });
  if (wanted !== "lists") byId("map-pane").scrollIntoView({ block: "start" });
  map.chosen = lists.chosenRobot = null;
  map.redraw();
}

function edit(Draft, subject) {
  showPanel("editor");
  editor.open(Draft, subject);
}

function pick({ point, robot, zone }) {
  if (zone !== undefined && fleet.mayCommand) edit(ZoneDraft, zone);
  else showPanel(point === undefined ? "lists" : "point");
  if (point !== undefined) {
    sheet.open(point);
    map.chosen = () => sheet.point && [sheet.point.x, sheet.point.y];
  } else if (robot !== undefined) {
    lists.chosenRobot = robot;
    lists.open("robots");
    map.chosen = () => map.placeOfRobot(robot);
  } else if (zone !== undefined && !fleet.mayCommand) {
    const centre = centreOf(fleet.site.zones[zone]);
    map.chosen = () => centre;
  }
  const place = zone === undefined ? map.chosen?.() : centreOf(fleet.site.zones[zone]);
  if (place) map.reveal(place, false);
}

map.onpick = pick;
byId("add-point").onclick = () => edit(PointDraft);
byId("add-zone").onclick = () => edit(ZoneDraft);
byId("edit-point").onclick = () => edit(PointDraft, sheet.point);
byId("close-point").onclick = () => pick({});
addEventListener("keydown", ({ key, target }) => {
  if (key === "Escape" && fleet.live && !target.closest("dialog, details")) pick({});
});

const signIn = byId("sign-in");
fleet.addEventListener("locked", () => {
  byId("sign-in-text").textContent = token.get()
    ? "That token is not accepted. A planner makes a new one each time it starts, unless SWEEP_COVERAGE_TOKEN is set."
    : "The planner printed it when it started, unless it was given one in SWEEP_COVERAGE_TOKEN.";
  if (!signIn.open) signIn.showModal();
});
signIn.querySelector("form").onsubmit = () => token.set(byId("token").value);
signIn.onclose = () => {
  byId("token").value = "";
  fleet.poll();
};
addEventListener("hashchange", () => {
  if (!token.takeFromAddress()) return;
  signIn.close();
  fleet.poll();
});
document.addEventListener("visibilitychange", () => fleet.poll());
new Worker("ticker.js").onmessage = () => { if (document.hidden) fleet.poll(); };
token.takeFromAddress();
fleet.poll();
