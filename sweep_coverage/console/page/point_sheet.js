// One point: how it stands, what is wanted there, and what has happened there.

import { request } from "./api.js";
import { byId, element, entryList, keyedList, setText } from "./dom.js";
import { standingOf } from "./lists.js";
import { duration, eventName, lookOf, number, when } from "./words.js";

export class PointSheet {
  name = null;

  constructor(fleet, ongone) {
    Object.assign(this, { fleet, ongone, showHistory: entryList(byId("point-history")) });
    this.showFacts = keyedList(byId("point-facts"), ([label]) => label, (row) => {
      const parts = [element(row, "dt"), element(row, "dd")];
      return (texts) => texts.forEach((text, index) => setText(parts[index], text));
    }, "div");
    fleet.addEventListener("update", () => this.#refresh());
  }

  get point() {
    return this.fleet.points.find((point) => point.name === this.name);
  }

  open(name) {
    [this.name, this.record] = [name, null];
    this.#refresh();
  }

  async #refresh() {
    const { name } = this;
    if (name === null) return;
    if (!this.point) return this.ongone();
    this.#show();
    const record = await request(`api/v1/point?${new URLSearchParams({ name })}`).then((reply) => reply.json()).catch(() => null);
    if (record && name === this.name && this.point) {
      this.record = record;
      this.#show();
    }
  }

  #show() {
    const { fleet, point, record } = this, index = fleet.points.indexOf(point), { duty, has_limits: hasLimits } = fleet.site;
    const visits = duty === "revisit" || duty === "visit once", actions = record?.actions;
    setText(byId("point-name"), point.name);
    byId("edit-point").hidden = fleet.site.path.length > 0;
    this.showFacts([
      ["Status", `${lookOf(fleet.statuses[index]).symbol} ${standingOf(fleet, index)}`],
      ["Waited", duty === "revisit" && !fleet.live.off_hours && duration(fleet.live.waits[index])],
      [hasLimits ? "Limit" : "Planned", point.limit && duration(point.limit)],
      ["Place", `(${point.x.toFixed(2)}, ${point.y.toFixed(2)})`],
      ["Seen from", point.within && `up to ${number(point.within, 2)} m away`],
      ["Heading", point.yaw !== null && `${number((point.yaw * 180) / Math.PI)}°`],
      ["Weight", fleet.site.weighs_points && number(point.weight, 2)],
      ["Visits", visits && record && number(record.visits)],
      ["Action", point.action],
      ["Results", actions && `${number(actions.succeeded)} succeeded, ${number(actions.failed)} failed`],
    ].filter(([, value]) => value));
    const entries = (record?.history ?? []).map((entry) => ({
      when: when(fleet, entry.time),
      text: described(entry),
      isBad: !["visit", "covered", "unblocked"].includes(entry.kind) || entry.action?.success === false,
    }));
    this.showHistory(entries.length || !record ? entries.reverse() : [{ when: "", text: "Nothing yet." }]);
  }
}

function described({ kind, robot, detail, action }) {
  const result = action && `the action ${action.success ? "succeeded" : "failed"}${action.message ? ` (${action.message})` : ""}`;
  const who = robot ? (kind === "visit" ? ` by ${robot}` : ` (${robot})`) : "";
  return [eventName(kind) + who, detail || result].filter(Boolean).join(": ");
}
