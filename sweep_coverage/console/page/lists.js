// The tabs: points by urgency, robots, zones and the log.

import { command } from "./commands.js";
import { byId, element, entryList, keyedList, setClass, setText } from "./dom.js";
import { LOOKS } from "./drawing.js";
import { activityOf, capitalised, counted, duration, eventName, lookOf, number, troubleOf, when } from "./words.js";

const MOST_ROWS = 40, LOW_BATTERY = 0.2;
const NO_POINTS = "There are no single points. The map shows how long the floor has waited.";
const TABS = ["points", "robots", "zones", "log"];
// The order of the points' list. Those with the same rank go by when they fall due.
const RANKS = { overdue: 0, uncovered: 0, blocked: 1, action_failed: 1, due: 2, on_time: 2, unvisited: 2 };

export class Lists {
  chosenRobot = null;

  constructor(fleet, pick) {
    this.fleet = fleet;
    this.showPoints = keyedList(byId("point-list"), (index) => fleet.points[index].name, (row) => pointRow(row, fleet, pick));
    this.showRobots = keyedList(byId("robot-list"), (robot) => robot.name, (row) => robotRow(row, this, pick));
    this.showZones = keyedList(byId("zone-list"), ([index]) => index, (row) => zoneRow(row, pick));
    this.showLog = entryList(byId("log-list"));
    TABS.forEach((name, index) => {
      const tab = byId(`${name}-tab`);
      tab.onclick = () => this.open(name);
      tab.onkeydown = ({ key }) => {
        const step = { ArrowLeft: TABS.length - 1, ArrowRight: 1 }[key];
        if (step) this.open(TABS[(index + step) % TABS.length]).focus();
      };
    });
    byId("point-filter").oninput = byId("robot-filter").oninput = () => this.refresh();
    fleet.addEventListener("update", () => this.refresh());
    this.open("points");
  }

  open(wanted) {
    this.current = wanted;
    for (const name of TABS) {
      Object.assign(byId(`${name}-tab`), { ariaSelected: String(name === wanted), tabIndex: name === wanted ? 0 : -1 });
      byId(name).hidden = name !== wanted;
    }
    this.refresh();
    return byId(`${wanted}-tab`);
  }

  refresh() {
    if (this.fleet.live) this[this.current](this.fleet);
  }

  points(fleet) {
    const found = matching("point", fleet.points), rank = (index) => RANKS[fleet.statuses[index]] ?? 3;
    const lateness = (index) => (fleet.points[index].limit ? (fleet.live.waits[index] ?? 0) - fleet.points[index].limit : fleet.urgency(index));
    const keyed = found.map((index) => [index, rank(index), rank(index) < 3 ? lateness(index) : 0]);
    keyed.sort((one, other) => one[1] - other[1] || other[2] - one[2]);
    this.showPoints(keyed.slice(0, MOST_ROWS).map(([index]) => index));
  }

  robots({ live: { robots } }) {
    const rank = (robot) => (troubleOf(robot) ? 1 : robot.held ? 2 : 3) * (robots.length <= MOST_ROWS || robot.name !== this.chosenRobot);
    const found = matching("robot", robots).map((index) => robots[index]);
    if (robots.length > 12) found.sort((one, other) => rank(one) - rank(other));
    this.showRobots(found.slice(0, MOST_ROWS));
  }

  zones({ site: { zones } }) {
    this.showZones([...zones.entries()]);
    setText(byId("zones-note"), zones.length ? "" : "There are no keep-out zones.");
  }

  log(fleet) {
    this.showLog(fleet.live.log.map((event) => ({
      when: when(fleet, event.time),
      text: [eventName(event.kind), event.subject, event.detail].filter(Boolean).join(": "),
      isBad: event.is_incident,
    })).reverse());
  }
}

// Return the indices of the things whose names pass the filter, and say how many are not shown.
function matching(kind, things) {
  const filter = byId(`${kind}-filter`), wanted = filter.value.trim().toLowerCase();
  const found = [...things.keys()].filter((index) => !wanted || things[index].name.toLowerCase().includes(wanted));
  const note = found.length > MOST_ROWS ? `The ${MOST_ROWS} most urgent of ${number(found.length)}. Search to find others.` : "";
  filter.hidden = things.length <= MOST_ROWS && !wanted;
  setText(byId(`${kind}s-note`), found.length ? note : things.length ? `No ${kind} has that name.` : NO_POINTS);
  return found;
}

function rowButton(row, markClass = "") {
  const button = element(row, "button", "row");
  const mark = element(button, "span", markClass, { ariaHidden: "true" });
  return [button, mark, element(button, "span", "name"), element(button, "span", "amount")];
}

export function standingOf(fleet, index) {
  const status = fleet.statuses[index], wait = fleet.live.waits[index], { limit } = fleet.points[index];
  const left = limit - wait, words = capitalised(LOOKS[status].words);
  const turn = fleet.turns.get(fleet.points[index].name);
  if (turn) return turn.before ? `${turn.robot}, after ${number(turn.before)} more` : `Next for ${turn.robot}`;
  if (!limit || status === "resting") return words;
  if (status === "overdue") return left < 0 ? `Overdue by ${duration(-left)}` : words;
  if (status !== "due" && status !== "on_time") return words;
  return left > 0 ? `Due in ${duration(left)}` : "Due now";
}

function pointRow(row, fleet, pick) {
  const [button, mark, name, amount] = rowButton(row), meter = element(button, "span", "meter"), fill = element(meter, "i");
  return (index) => {
    const point = fleet.points[index], status = fleet.statuses[index], { tone, symbol } = lookOf(status);
    setText(mark, symbol);
    setText(name, point.name);
    setText(amount, standingOf(fleet, index));
    setClass(mark, tone);
    setClass(amount, `amount ${tone === "good" ? "idle" : tone}`);
    setClass(fill, tone);
    meter.hidden = !point.limit || status === "resting";
    fill.style.width = `${Math.min(100 * fleet.urgency(index), 100)}%`;
    button.onclick = () => pick({ point: point.name });
  };
}

function robotRow(row, lists, pick) {
  const { fleet } = lists, [button, swatch, name, battery] = rowButton(row, "swatch"), activity = element(button, "span");
  const charge = element(row, "button", "commands small", { textContent: "Charge" }), hold = element(row, "button", "commands small");
  return (robot) => {
    const isLow = robot.battery !== null && robot.battery < LOW_BATTERY, verb = robot.held ? "release" : "hold";
    swatch.style.background = fleet.colourOf(robot.name);
    setClass(row, robot.name === lists.chosenRobot ? "chosen" : "");
    setText(name, robot.name);
    setText(battery, robot.battery === null ? "" : `Battery ${isLow ? "low, " : ""}${Math.round(100 * robot.battery)}%`);
    setClass(battery, isLow ? "amount bad" : "amount idle");
    setText(activity, `${troubleOf(robot) ? "▲ " : ""}${activityOf(robot, fleet.site.duty)}`);
    setClass(activity, troubleOf(robot) ? "under bad" : "under idle");
    setText(hold, capitalised(verb));
    Object.assign(hold, { ariaLabel: `${capitalised(verb)} ${robot.name}`, onclick: () => command(fleet, hold, verb, { robot: robot.name }) });
    Object.assign(charge, {
      hidden: !fleet.site.chargers.length,
      ariaLabel: `Charge ${robot.name}`,
      onclick: () => command(fleet, charge, "charge", { robot: robot.name }),
    });
    button.onclick = () => pick({ robot: robot.name });
  };
}

function zoneRow(row, pick) {
  const [button, mark, name, amount] = rowButton(row, "bad");
  return ([zone, corners]) => {
    const [x, y] = centreOf(corners).map((metres) => metres.toFixed(1));
    setText(mark, "▨");
    setText(name, `Keep-out zone at (${x}, ${y})`);
    setText(amount, counted(corners.length, "corner"));
    button.onclick = () => pick({ zone });
  };
}

export function centreOf(corners) {
  return [0, 1].map((axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length);
}
