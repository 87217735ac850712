// Numbers and states, as people say them.

import { BAD, DUE, GOOD, IDLE, LOOKS, SYMBOLS } from "./drawing.js";

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });
export const counted = (count, thing) => `${number(count)} ${thing}${count === 1 ? "" : "s"}`;

export function duration(seconds) {
  const whole = Math.max(0, Math.round(seconds)), minutes = Math.floor(whole / 60), hours = Math.floor(minutes / 60);
  const pair = (large, unit, small, smallUnit) => `${large} ${unit}${small ? ` ${small} ${smallUnit}` : ""}`;
  if (whole < 60) return `${whole} s`;
  if (minutes < 10) return pair(minutes, "min", whole % 60, "s");
  if (hours < 1) return `${minutes} min`;
  return hours < 48 ? pair(hours, "h", minutes % 60, "min") : pair(Math.floor(hours / 24), "d", hours % 24, "h");
}

export function ago(fleet, time) {
  const seconds = fleet.live.time - time;
  return `${duration(seconds < 60 || seconds > 3600 ? seconds : 60 * Math.floor(seconds / 60))} ago`;
}

// The time of day. A simulation's clock runs at its own speed, so there it is the time since.
export function when(fleet, time) {
  if (fleet.live.simulated) return ago(fleet, time);
  const seconds = fleet.live.time - time, date = new Date(fleet.heardAt - 1000 * seconds);
  const day = seconds > 20 * 3600 ? { month: "short", day: "numeric" } : {};
  return date.toLocaleString([], { ...day, hour: "2-digit", minute: "2-digit" });
}

const TONES = { [GOOD]: "good", [DUE]: "due", [BAD]: "bad", [IDLE]: "idle" };

export function lookOf(status) {
  const { colour, shape, words } = LOOKS[status];
  return { tone: TONES[colour] ?? "odd", symbol: SYMBOLS[shape], words };
}

const TROUBLES = {
  no_link: "no contact", no_pose: "no pose", stalled: "stalled", bad_pose: "bad pose", refused: "refused", dock_failed: "cannot dock",
};

export const troubleOf = (robot) => TROUBLES[robot.state] ?? "";

const ERRANDS = { charge: "driving to its charger", home: "driving home", rest: "driving home to wait" };
const WORK = { revisit: "on patrol", "visit once": "sweeping" };

export function activityOf(robot, duty) {
  if (robot.state === "no_link") return `No contact: ${robot.reason}`;
  if (robot.state !== "driving") return capitalised(robot.reason);
  return capitalised(robot.purpose === "work" ? WORK[duty] ?? "driving to its post" : ERRANDS[robot.purpose] ?? robot.reason);
}

const EVENTS = {
  action_failed: "action failed", bad_pose: "bad pose", plan: "new plan", resumed: "the planner started again",
  obstacle_gone: "obstacle gone", late: "overdue", visit: "visited", uncovered: "lost its cover", cleared: "alert cleared",
  acknowledged: "alert acknowledged", hours_began: "working hours began", hours_ended: "working hours ended",
};

export const eventName = (kind) => capitalised(EVENTS[kind] ?? kind.replaceAll("_", " "));
