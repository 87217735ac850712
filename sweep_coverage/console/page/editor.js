// The form that previews a change to a point or a zone, and then applies it.

import { post } from "./api.js";
import { tell } from "./commands.js";
import { byId, element, whileBusy } from "./dom.js";
import { INK } from "./drawing.js";
import { capitalised, number } from "./words.js";

const NEAREST = /the nearest usable place is \((\S+), (\S+)\)$/;

export class Editor {
  draft = null;
  #asked = null; // The change whose preview is awaited or shown.
  #preview = null;

  constructor(fleet, map, onclose) {
    Object.assign(this, { fleet, map, onclose, form: byId("editor") });
    this.form.oninput = () => this.#forgetPreview();
    this.form.onsubmit = (event) => {
      event.preventDefault();
      this.#ask(this.draft.change());
    };
    byId("delete").onclick = () => this.#ask(this.draft.deletion());
    byId("apply").onclick = () => whileBusy(byId("apply"), () => this.#apply());
    byId("cancel").onclick = onclose;
    fleet.addEventListener("update", () => this.#dropIfOutdated());
  }

  open(Draft, subject) {
    const { fleet, map } = this, draft = (this.draft = new Draft(this.form, map, fleet.site, subject));
    for (const id of ["point-fields", "zone-fields"]) byId(id).hidden = byId(id).disabled = id !== draft.fieldset;
    byId("editor-title").textContent = draft.title;
    byId("editor-hint").textContent = draft.hint;
    byId("delete").hidden = !draft.canDelete;
    const actions = new Set(fleet.points.map((point) => point.action).filter(Boolean));
    byId("actions").replaceChildren(...[...actions].map((action) => new Option(action)));
    map.surface.classList.add("placing");
    map.tool = {
      click: (place) => draft.click(place),
      grab: (pixel) => draft.grab(pixel),
      draw: (drawing) => {
        for (const { line } of this.#preview?.routes ?? []) drawing.line(line, null, INK, 1, line.length > 2000 ? [] : [6, 4]);
        draft.draw(drawing, this.#asked?.op.startsWith("delete"));
      },
    };
    this.#forgetPreview();
  }

  close() {
    this.draft = this.map.tool = null;
    this.map.surface.classList.remove("placing");
    this.#forgetPreview();
  }

  // Zones are known by their place in a list, which another operator's edit may have shifted.
  #dropIfOutdated() {
    const { draft } = this;
    if (draft?.zone === undefined || byId("apply").ariaBusy === "true") return;
    if (String(this.fleet.site.zones[draft.zone]) === String(draft.before)) return;
    this.onclose();
    tell({ success: false, message: "someone else changed the zones meanwhile" });
  }

  #forgetPreview() {
    this.#asked = this.#preview = null;
    byId("refusal").hidden = byId("preview").hidden = byId("apply").hidden = true;
    Object.assign(byId("make-preview"), { hidden: false, textContent: "Preview" });
    this.map.redraw();
  }

  #ask(change) {
    const button = byId("make-preview");
    return whileBusy(button, async () => {
      this.#forgetPreview();
      this.#asked = change;
      button.textContent = "Planning…";
      const reply = await post("previews", { changes: [change] });
      if (this.#asked !== change) return;
      if (reply.success) this.#showPreview(reply);
      else this.#showRefusal(reply);
    });
  }

  async #apply() {
    const { draft } = this, reply = await post(`previews/${this.#preview.id}/apply`);
    if (draft === this.draft && !reply.success) return this.#showRefusal(reply);
    if (draft === this.draft) this.onclose();
    tell(reply);
    this.fleet.poll();
  }

  #showRefusal({ message, isUnsure }) {
    const nearest = this.draft.fieldset === "point-fields" && NEAREST.exec(message);
    this.#forgetPreview();
    byId("refusal-text").textContent = `${isUnsure ? "No answer" : "Refused"}: ${message}`;
    byId("use-nearest").hidden = !nearest;
    byId("use-nearest").onclick = () => {
      this.draft.click(nearest.slice(1).map(Number));
      this.#ask(this.draft.change());
    };
    Object.assign(byId("refusal"), { hidden: false }).scrollIntoView({ block: "nearest" });
  }

  #showPreview(preview) {
    const [figures, warnings] = [byId("preview-figures"), byId("preview-warnings")];
    this.#preview = preview;
    byId("preview-title").textContent = `If ${preview.message}`;
    figures.replaceChildren();
    warnings.replaceChildren();
    for (const { name, unit, before, after } of preview.figures) {
      const row = element(figures, "tr");
      const [old, fresh] = [before, after].map((value) => (value === null ? "–" : `${number(value, value < 1000 ? 1 : 0)}${unit === "%" ? "" : " "}${unit}`));
      element(row, "th", "", { scope: "row", textContent: capitalised(name) });
      element(row, "td", "", { textContent: old });
      element(row, "td", old === fresh ? "" : "differs", { textContent: fresh });
    }
    for (const warning of preview.warnings) element(warnings, "li", "warning", { textContent: `◆ ${warning}` });
    byId("make-preview").hidden = true;
    Object.assign(byId("apply"), { hidden: false }).focus({ preventScroll: true });
    Object.assign(byId("preview"), { hidden: false }).scrollIntoView({ block: "nearest" });
    this.map.redraw();
  }
}
