// A point or a zone that is being edited. The form holds it, and the map shows and moves it.

import { byId } from "./dom.js";
import { BAD, INK } from "./drawing.js";
import { isInside } from "./gestures.js";

const DRAFT = "#0067a3";
const rounded = (metres) => Number(metres.toFixed(2));

export class PointDraft {
  fieldset = "point-fields";

  // With no `point`, it is a new one.
  constructor(form, map, site, point) {
    const visits = site.duty === "revisit" || site.duty === "visit once";
    Object.assign(this, { form, map, point, fields: form.elements, canDelete: Boolean(point) });
    this.title = point ? `Edit ${point.name}` : "Add a point";
    this.hint = point ? "Drag it or click the map to move it." : "Click the map where it should be, or type its place.";
    const used = { name: !point, x: true, y: true, max_period: site.duty === "revisit", within: visits, yaw: visits, action: visits, dwell: visits, weight: site.weighs_points };
    const degrees = typeof point?.yaw === "number" ? rounded((point.yaw * 180) / Math.PI) : null;
    this.keys = Object.keys(used).filter((key) => used[key]);
    this.before = {};
    for (const key of Object.keys(used)) {
      const field = this.fields.namedItem(key);
      field.parentElement.hidden = !used[key];
      this.before[key] = field.value = String((key === "yaw" ? degrees : point?.[key]) ?? "");
    }
  }

  get place() {
    const place = [this.fields.x.valueAsNumber, this.fields.y.valueAsNumber];
    return place.every(Number.isFinite) ? place : null;
  }

  // Only what was altered is sent, so that nothing else is rounded.
  change() {
    const change = this.point ? { op: "change_point", name: this.point.name } : { op: "add_point" };
    for (const key of this.keys) {
      const field = this.fields.namedItem(key), text = field.value.trim();
      if (text === this.before[key]) continue;
      if (!text) change[key] = { dwell: 0, weight: 1 }[key] ?? null;
      else change[key] = field.type !== "number" ? text : Number(text) * (key === "yaw" ? Math.PI / 180 : 1);
    }
    return change;
  }

  deletion() {
    return { op: "delete_point", name: this.point.name };
  }

  click(place) {
    [this.fields.x.value, this.fields.y.value] = place.map(rounded);
    this.form.dispatchEvent(new Event("input"));
  }

  grab(pixel) {
    return this.place && this.map.isNear(pixel, this.place) ? (to) => this.click(this.map.view.place(to)) : null;
  }

  draw(drawing, isDoomed) {
    const { point, place } = this, yaw = (this.fields.yaw.valueAsNumber * Math.PI) / 180;
    if (isDoomed) return drawing.disc([point.x, point.y], 13, `${BAD}33`, BAD, 2);
    if (!place) return;
    if (point) drawing.line([[point.x, point.y], place], null, INK, 1, [2, 3]);
    const reach = this.fields.within.valueAsNumber * drawing.view.scale;
    if (reach > 0) drawing.disc(place, reach, `${DRAFT}11`, DRAFT, 1, [4, 3]);
    drawing.disc(place, 11, `${DRAFT}33`, DRAFT, 2);
    drawing.disc(place, 3, DRAFT);
    if (Number.isFinite(yaw)) drawing.arrow(place, yaw, 11, 28, DRAFT);
  }
}

export class ZoneDraft {
  fieldset = "zone-fields";

  // With no `zone`, which is an index, it is a new one.
  constructor(form, map, site, zone) {
    Object.assign(this, { form, map, zone, field: byId("zone-fields").elements.corners, canDelete: zone !== undefined });
    this.before = site.zones[zone] ?? [];
    this.title = this.canDelete ? "Edit a keep-out zone" : "Add a keep-out zone";
    this.hint = this.canDelete ? "Drag the zone or one of its corners." : "Click its corners on the map, in order. Then you can drag them.";
    this.field.value = this.before.map((corner) => corner.join(", ")).join("\n");
  }

  get lines() {
    const lines = this.field.value.split("\n").map((line) => line.trim()).filter(Boolean);
    return lines.map((line) => line.split(/[\s,;]+/).map((word) => (Number.isFinite(Number(word)) ? Number(word) : word)));
  }

  get corners() {
    return this.lines.filter((line) => line.length === 2 && line.every(Number.isFinite));
  }

  set corners(corners) {
    this.field.value = corners.map((corner) => corner.map(rounded).join(", ")).join("\n");
    this.form.dispatchEvent(new Event("input"));
  }

  change() {
    return this.canDelete ? { op: "change_zone", zone: this.zone, corners: this.lines } : { op: "add_zone", corners: this.lines };
  }

  deletion() {
    return { op: "delete_zone", zone: this.zone };
  }

  click(place) {
    if (!this.canDelete) this.corners = [...this.corners, place];
  }

  grab(pixel) {
    const { corners, map } = this, from = map.view.place(pixel), held = corners.findIndex((corner) => map.isNear(pixel, corner));
    if (held < 0 && !isInside(from, corners)) return null;
    return (to) => {
      const shift = map.view.place(to).map((at, axis) => at - from[axis]);
      this.corners = corners.map((corner, index) => (held < 0 || index === held ? corner.map((at, axis) => at + shift[axis]) : corner));
    };
  }

  draw(drawing, isDoomed) {
    if (isDoomed) return drawing.line(this.before, `${BAD}55`, BAD, 3);
    drawing.line(this.corners, `${DRAFT}33`, DRAFT, 2);
    for (const corner of this.corners) drawing.disc(corner, 5, "white", DRAFT, 2);
  }
}
