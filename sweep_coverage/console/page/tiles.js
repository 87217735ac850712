// Four figures that say at a glance whether the work is being done.

import { byId, element, keyedList, setClass, setText } from "./dom.js";
import { capitalised, duration, number, troubleOf } from "./words.js";

export function setUpTiles(fleet) {
  const show = keyedList(byId("tiles"), (_, index) => index, (tile) => {
    const parts = [element(tile, "dt"), element(tile, "dd", "figure"), element(tile, "dd", "remark")];
    return ([label, figure, remark, isBad]) => {
      [label, `${isBad ? "▲ " : ""}${figure}`, remark].forEach((text, index) => setText(parts[index], text));
      setClass(parts[1], isBad ? "figure bad" : "figure");
    };
  }, "div");
  fleet.addEventListener("update", () => show([...(fleet.live.floor ? areaTiles(fleet) : workTiles(fleet)), robotTile(fleet), timeTile(fleet)]));
}

function areaTiles(fleet) {
  const { floor, alerts, off_hours: isOff } = fleet.live, percent = (share) => `${number(100 * share, 1)}%`;
  const isBad = alerts.some((alert) => alert.id.endsWith(" floor") && !alert.robot);
  const seen = ["Floor seen", percent(floor.share_seen), `${percent(floor.share_planned)} planned, of ${number(floor.area)} m²`];
  const [points, planned] = workTiles(fleet);
  if (fleet.site.duty !== "revisit") return [[...seen, isBad], fleet.points.length ? points : planned];
  const waits = isOff ? "waits do not count now" : `longest wait ${duration(floor.longest_wait)}`;
  return [points ?? seen, ["Floor overdue", percent(floor.share_overdue), waits, isBad]];
}

function workTiles(fleet) {
  const { statuses, points, live: { plan, waits, off_hours: isOff }, site: { duty, has_limits: hasLimits } } = fleet;
  const count = (status) => statuses.filter((each) => each === status).length, of = `of ${number(points.length)}`;
  if (duty === "revisit") {
    if (!points.length) return [];
    const worst = points.reduce((most, _, index) => (fleet.urgency(index) > fleet.urgency(most) ? index : most), 0);
    const { name, limit } = points[worst], against = limit ? `, ${hasLimits ? "limit" : "planned"} ${duration(limit)}` : "";
    const others = count("unvisited") ? `${number(count("unvisited"))} not yet visited` : `${number(count("due"))} due soon`;
    return [
      ["Overdue points", `${number(count("overdue"))} ${of}`, isOff ? "waits do not count now" : others, count("overdue")],
      isOff ? ["Most urgent wait", "None", ""] : ["Most urgent wait", duration(waits[worst]), name + against, statuses[worst] === "overdue"],
    ];
  }
  const figure = !plan ? "…" : plan.unit === "s" ? duration(plan.value) : `${number(plan.value, 1)} ${plan.unit}`;
  const planned = [`Planned ${duty === "visit once" ? "time to finish" : plan?.objective ?? ""}`, figure, plan?.number > 1 ? "from the latest change of plan" : "by the first plan"];
  if (duty === "visit once") {
    const troubled = count("overdue") + count("blocked") + count("action_failed");
    const remark = troubled ? `${number(troubled)} late or in trouble` : `${number(count("unvisited"))} to go`;
    return [["Points visited", `${number(count("visited"))} ${of}`, remark, troubled], planned];
  }
  const remark = count("uncovered") ? `${number(count("uncovered"))} not covered` : count("left_out") ? `${number(count("left_out"))} left out of the plan` : "no gaps";
  return [["Points covered", `${number(count("covered"))} ${of}`, remark, count("uncovered")], planned];
}

function robotTile({ live: { robots, mode }, site: { duty } }) {
  const count = (test) => robots.filter(test).length, troubled = count(troubleOf);
  const working = mode === "running" ? count((robot) => robot.purpose === "work" && !troubleOf(robot)) : 0;
  const fit = (purpose) => count((robot) => robot.purpose === purpose && !robot.held && !troubleOf(robot));
  const parts = [[troubled, "in trouble"], [count((robot) => robot.held), "held"], [fit("charge"), "charging"], [fit("idle") + fit("rest"), "standing by"]];
  const remark = parts.filter(([many]) => many).map(([many, words]) => `${many} ${words}`).join(", ");
  const [label, figure] = duty === "work shifts" ? ["Robots awake", count((robot) => robot.sensing)] : ["Robots at work", working];
  return [label, `${figure} of ${robots.length}`, remark || "all in contact", troubled];
}

function timeTile({ live }) {
  return [capitalised(`${live.simulated ? "simulated" : "running"} for`), duration(live.time), live.plan ? `plan ${live.plan.number} in force` : "making the first plan"];
}
