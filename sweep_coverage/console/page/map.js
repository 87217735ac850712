// The live map. It has three canvases, so that each frame redraws only the robots.

import { byId, element, keyedList, setClass, setText } from "./dom.js";
import { Drawing, INK, View, siteImages } from "./drawing.js";
import { followGestures, isInside } from "./gestures.js";
import { lookOf, troubleOf } from "./words.js";

const GLIDE = 520, REACH = 14, MOST_NAMED = 40, SETTLE = 150, HEAVY = 800, REFRESH = 5000, ACCENT = "#0067a3";
const LESS_MOTION = matchMedia("(prefers-reduced-motion: reduce)");
const KEY = { revisit: ["on_time", "due", "overdue"], "visit once": ["visited", "unvisited"] };

export class LiveMap {
  view = new View();
  tool = null; // While editing: what takes clicks and drags, and draws the draft.
  chosen = null; // A function that returns the place to ring.
  onpick = () => {};
  #due = new Set();
  #glides = new Map();
  #isFitted = true;

  constructor(fleet) {
    Object.assign(this, { fleet, surface: byId("map") });
    for (const name of ["ground", "marks", "moving"]) this[name] = new Drawing(byId(name), this.view);
    this.showKey = keyedList(byId("legend"), (status) => status, (row) => {
      const symbol = element(row, "span", "", { ariaHidden: "true" }), words = row.appendChild(new Text());
      return (status) => {
        const look = lookOf(status);
        setClass(symbol, look.tone);
        setText(symbol, look.symbol);
        setText(words, look.words);
      };
    });
    this.showHeatKey = keyedList(byId("floor-legend"), (_, index) => index, (row) => {
      const swatch = element(row, "span", "", { ariaHidden: "true" }), words = row.appendChild(new Text());
      return ([colour, text]) => {
        Object.assign(swatch, { hidden: !colour }).style.background = colour;
        setText(words, text);
      };
    });
    followGestures(this.surface, this);
    byId("zoom-in").onclick = () => this.zoom(1.5);
    byId("zoom-out").onclick = () => this.zoom(1 / 1.5);
    byId("zoom-fit").onclick = () => this.fit();
    new ResizeObserver(() => this.#resize()).observe(this.surface);
    fleet.addEventListener("update", ({ detail }) => this.#update(detail));
  }

  fit() {
    const { low, span } = this.fleet.site;
    this.view.fit(low, span, [8, 36]); // Clear of the buttons.
    [this.#isFitted, this.fittedScale] = [true, this.view.scale];
    this.redraw("ground", "marks");
  }

  pan([east, south]) {
    this.view.origin = [this.view.origin[0] + east, this.view.origin[1] + south];
    this.#moved();
  }

  zoom(factor, about = [this.view.width / 2, this.view.height / 2]) {
    const { view } = this, most = Math.max(400, 4 * this.fittedScale);
    const scale = Math.max(this.fittedScale / 4, Math.min(view.scale * factor, most));
    view.origin = view.origin.map((at, axis) => about[axis] + ((at - about[axis]) * scale) / view.scale);
    view.scale = scale;
    this.#moved();
  }

  // Bring a place into sight. With `isClose`, also zoom in on it and scroll to the map.
  reveal(place, isClose = true) {
    const { view } = this;
    if (isClose) {
      view.scale = Math.max(view.scale, 1.5 * this.fittedScale, Math.min(view.width / 40, 20 * this.fittedScale));
      this.chosen = () => place;
      this.surface.scrollIntoView({ block: "nearest" });
    }
    if (isClose || !view.shows(view.pixel(place), -REACH)) {
      view.centreOn(place);
      this.#isFitted = false;
    }
    this.redraw("ground", "marks");
  }

  isNear(pixel, place) {
    return this.#gap(pixel, place) < REACH;
  }

  grab(pixel) {
    return this.tool?.grab(pixel);
  }

  click(pixel) {
    const { fleet } = this, place = this.view.place(pixel);
    if (this.tool) return this.tool.click(place);
    const things = [
      ...fleet.points.map((point) => [this.#gap(pixel, [point.x, point.y]), { point: point.name }]),
      ...[...this.#glides].map(([name, { at }]) => [this.#gap(pixel, at), { robot: name }]),
    ];
    const [gap, nearest] = things.reduce((one, other) => (other[0] < one[0] ? other : one), [Infinity]);
    const zone = fleet.site.zones.findLastIndex((corners) => isInside(place, corners));
    this.onpick(gap < REACH ? nearest : zone >= 0 ? { zone } : {});
  }

  placeOfRobot(name) {
    return this.#glides.get(name)?.at;
  }

  redraw(...canvases) {
    if (!this.#due.size) requestAnimationFrame((now) => this.#draw(now));
    for (const name of [...canvases, "moving"]) this.#due.add(name);
  }

  #gap([x, y], place) {
    const [east, south] = this.view.pixel(place);
    return Math.hypot(east - x, south - y);
  }

  #resize() {
    const { view, surface } = this, centre = view.place([view.width / 2, view.height / 2]);
    if (!this.fleet.live || !surface.clientWidth) return;
    Object.assign(view, { width: surface.clientWidth, height: surface.clientHeight });
    view.centreOn(centre);
    if (this.#isFitted) this.fit();
    this.redraw("ground", "marks");
  }

  // A crowded map is slid and stretched as a picture, and drawn afresh when it comes to rest.
  #moved() {
    this.#isFitted = false;
    if (this.fleet.points.length < HEAVY) return this.redraw("ground", "marks");
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.settling = null;
      this.redraw("ground", "marks");
    }, SETTLE);
    this.redraw();
  }

  #update(changed) {
    const { fleet } = this, { live, site } = fleet;
    if (changed.has("site")) {
      this.images = siteImages(site, () => this.redraw("ground"));
      this.surface.style.background = site.background;
      if (!this.view.width) this.#resize();
    }
    if (changed.delete("floor")) this.#takeHeat(fleet.layers.floor);
    if (live.time !== this.shownTime) {
      const glides = live.robots.filter((robot) => robot.x !== null).map(({ name, x, y }) => {
        const from = this.#glides.get(name)?.at ?? [x, y];
        return [name, { from, at: from, to: [x, y] }];
      });
      [this.#glides, this.glideBegan, this.shownTime] = [new Map(glides), performance.now(), live.time];
    }
    this.redraw(...(changed.size ? ["ground", "marks"] : live.statuses !== this.shownStatuses ? ["statuses"] : []));
    this.shownStatuses = live.statuses;
    byId("legend").hidden = !fleet.points.length;
    this.showKey([...new Set([...(KEY[site.duty] ?? ["covered", "uncovered"]), ...new Set(fleet.statuses)])]);
  }

  // The last picture stays until the next has loaded, so that the floor never flickers.
  #takeHeat(layer) {
    const show = (picture) => {
      this.heat = picture && [layer.images[0], picture];
      this.redraw("ground");
    };
    if (!siteImages(layer, ({ target }) => show(target)).length) show(null);
    byId("floor-legend").hidden = !layer.legend.length;
    this.showHeatKey([["", this.fleet.site.duty === "revisit" ? "Floor last seen:" : "Floor:"], ...layer.legend]);
  }

  #draw(now) {
    const due = this.#due, { view } = this;
    this.#due = new Set();
    if (!view.width) return;
    if (!this.settling && due.has("ground")) this.#drawGround();
    if (!this.settling && due.has("marks")) this.#drawMarks(now);
    else if (!this.settling && due.has("statuses")) this.#drawStatuses(now);
    const { origin, scale } = this.drawnView ?? view, stretch = view.scale / scale;
    const [east, south] = view.origin.map((at, axis) => at - stretch * origin[axis]);
    byId("still").style.transform = `translate(${east}px, ${south}px) scale(${stretch})`;
    const share = LESS_MOTION.matches ? 1 : Math.max(0, Math.min((now - this.glideBegan) / GLIDE, 1));
    let isMoving = false;
    for (const glide of this.#glides.values()) {
      glide.at = glide.from.map((from, axis) => from + share * (glide.to[axis] - from));
      isMoving ||= share < 1 && this.#gap(view.pixel(glide.from), glide.to) > 0.5;
    }
    this.#drawMoving();
    if (isMoving) this.redraw();
  }

  #drawGround() {
    const { ground, fleet } = this, { site, layers } = fleet, outlines = new Map(layers.cover.views);
    this.drawnView = { origin: this.view.origin, scale: this.view.scale };
    ground.clear(site.background);
    ground.site(site, this.images);
    if (this.heat) ground.image(...this.heat);
    for (const { name, x, y, sensing } of fleet.live.robots) {
      if (sensing && site.range) ground.cover(outlines.get(name), [x, y], site.range, fleet.colourOf(name));
    }
    for (const { line, robots } of layers.routes.routes) ground.route(line, fleet.colourOf(robots[0]));
  }

  // In a crowd, only the points that have changed are drawn, and now and then all.
  #drawStatuses(now) {
    const { marks, fleet, marked } = this;
    if (!marks.crowdedSize || now - marked.at > REFRESH) return this.#drawMarks(now);
    fleet.statuses.forEach((status, index) => {
      if (status !== marked.statuses[index]) marks.restate(fleet.points[index], marked.statuses[index], status);
    });
    marked.statuses = fleet.statuses;
  }

  #drawMarks(now) {
    const { marks, fleet } = this;
    this.marked = { at: now, statuses: fleet.statuses };
    marks.clear();
    marks.points(fleet.points, fleet.statuses, { areSamples: fleet.site.path.length > 0 });
    marks.chargers(fleet.site.chargers);
  }

  #drawMoving() {
    const { moving, fleet, view } = this, { robots, obstacles } = fleet.live;
    const inSight = robots.filter(({ name }) => this.#glides.has(name) && view.shows(view.pixel(this.placeOfRobot(name))));
    const isSmall = inSight.length > MOST_NAMED, chosen = this.chosen?.();
    moving.clear();
    for (const outline of obstacles) moving.obstacle(outline, null, obstacles.length <= 10);
    this.tool?.draw(moving);
    for (const robot of inSight) {
      const trouble = troubleOf(robot), label = robot.held && !trouble ? `${robot.name}: held` : robot.name;
      moving.robot({
        place: this.placeOfRobot(robot.name), yaw: robot.yaw, radius: robot.radius, colour: fleet.colourOf(robot.name),
        trouble, isSmall, isAsleep: robot.state === "asleep", label: isSmall && !trouble && !robot.held ? "" : label,
      });
    }
    if (chosen) moving.disc(chosen, 17, `${ACCENT}18`, INK, 2, [4, 3]);
    moving.ruler();
  }
}
