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
    this.turns = this.#turns();
    this.dispatchEvent(new CustomEvent("update", { detail: new Set(changed) }));
  }

  // For each point that a sweep has yet to visit: whose it is, and how many come before it.
  #turns() {
    if (this.site.duty !== "visit once") return new Map();
    const left = new Set(this.points.filter((_, index) => this.statuses[index] === "unvisited").map((point) => point.name));
    return new Map(this.layers.routes.routes.flatMap(({ order, robots: [robot] }) =>
      order.filter((name) => left.has(name)).map((name, before) => [name, { robot, before }])));
  }

  // How much of its limit a point has used or, in a sweep, how soon its turn comes.
  urgency(index) {
    if (this.turns.size) return 1 / (1 + (this.turns.get(this.points[index].name)?.before ?? Infinity));
    return (this.live.waits[index] ?? 0) / (this.points[index].limit || 1);
  }
}
