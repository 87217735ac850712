// What the page knows of the fleet, kept current by asking twice a second.

import { request, token } from "./api.js";

const PERIOD = 500, RETRY = 1000;

export class Fleet extends EventTarget {
  live = null;
  layers = {};
  heardAt = Date.now();
  movedAt = Date.now(); // When the planner's clock was last seen to run.
  trouble = "";
  #timer = 0;
  #isAsking = false;

  get site() { return this.layers.site; }
  get points() { return this.layers.points.points; }

  colourOf(name) {
    return this.site.colours[(this.robotIndex.get(name) ?? 0) % this.site.colours.length];
  }

  // Ask now, and go on asking.
  async poll() {
    if (this.#isAsking) return;
    clearTimeout(this.#timer);
    if (!token.get()) return void this.dispatchEvent(new Event("locked"));
    const began = Date.now();
    this.#isAsking = true;
    try {
      await this.#update();
      this.trouble = "";
    } catch (error) {
      this.trouble = error.message;
      if (error.status === 401) return void this.dispatchEvent(new Event("locked"));
    } finally {
      this.#isAsking = false;
    }
    this.#timer = setTimeout(() => this.poll(), this.trouble ? RETRY : Math.max(50, began + PERIOD - Date.now()));
  }

  async #update() {
    const response = await request("page/live"), live = await response.json(), heardAt = Date.now();
    const changed = Object.keys(live.layers).filter((name) => this.layers[name]?.revision !== live.layers[name]);
    const fetched = await Promise.all(changed.map(
      async (name) => [name, await (await request(`page/layers/${name}`, { seconds: 60 })).json()]));
    const layers = { ...this.layers, ...Object.fromEntries(fetched) };
    // The statuses are in the order of the points, so an edit in between would mix them up.
    if (layers.points.revision !== live.layers.points) return;
    if (live.time !== this.live?.time) this.movedAt = heardAt;
    Object.assign(this, { live, layers, heardAt, mayCommand: response.headers.get("X-Console-Role") === "operator" });
    this.statuses = Array.from(live.statuses, (letter) => layers.site.statuses[letter.charCodeAt(0) - 97]);
    this.robotIndex = new Map(live.robots.map((robot, index) => [robot.name, index]));
    this.dispatchEvent(new CustomEvent("update", { detail: new Set(changed) }));
  }

  // How much of its limit a point has used or, where it has none, how long it has waited.
  urgency(index) {
    return (this.live.waits[index] ?? 0) / (this.points[index].limit || 1);
  }
}
