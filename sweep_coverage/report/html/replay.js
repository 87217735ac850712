// The map, with the routes, points and robots at one moment.

const GOOD = "#1a9850", DUE = "#e6a700", BAD = "#d64545", IDLE = "#8a949e", INK = "#1f262d";
const LATE = 1.15, TRAIL_SECONDS = 20, MOST_LABELS = 40;

function decode(text, Kind) {
  return new Kind(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

const OBSTACLE = "#7b2d8e";

class Replay {
  constructor(canvas, data, redraw) {
    const scene = data.scene;
    Object.assign(this, { canvas, data, scene, context: canvas.getContext("2d") });
    this.points = this.unpack(scene.points);
    this.lines = scene.lines.map((line) => this.unpack(line));
    this.tracks = scene.robots.map((robot) => this.unpack(robot.track));
    this.marks = decode(scene.marks, Float32Array);
    this.markEnds = decode(scene.markEnds, Uint32Array);
    this.images = scene.images.map((one) => Object.assign(new Image(), { onload: redraw, src: one.source }));
  }

  unpack(text) {
    const shares = decode(text, Uint16Array), { low, span } = this.scene;
    const metres = (index, axis) => low[axis] + (shares[2 * index + axis] / 65535) * span[axis];
    return Array.from({ length: shares.length / 2 }, (_, index) => [metres(index, 0), metres(index, 1)]);
  }

  get key() {
    if (this.data.duty === "revisit") {
      return [[GOOD, "waited under half the period"], [DUE, "due soon"], [BAD, "over 15% late"]];
    }
    return this.data.duty === "visit once"
      ? [[GOOD, "visited"], [IDLE, "not yet visited"]]
      : [[GOOD, "covered"], [BAD, "not covered"]];
  }

  planAt(time) {
    return this.scene.plans.findLast((plan) => plan.time <= time) ?? this.scene.plans[0];
  }

  // A point's colour and its state in words, or null where it is not part of the task then.
  pointAt(index, time, period) {
    const [added, removed] = this.scene.lives[index] ?? [0, null];
    if (time < added || time > (removed ?? Infinity)) return null;
    if (time >= (this.scene.marksUntil ?? Infinity)) return { colour: IDLE, text: "not recorded" };
    const first = index ? this.markEnds[index - 1] : 0;
    let low = first, high = this.markEnds[index];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.marks[middle] <= time) low = middle + 1; else high = middle;
    }
    if (this.data.duty === "revisit") {
      const wait = time - (low > first ? this.marks[low - 1] : added), share = wait / Math.max(period, 1);
      return { wait, colour: share > LATE ? BAD : share > 0.5 ? DUE : GOOD, text: `waited ${wait.toFixed(0)} s` };
    }
    const done = this.data.duty === "visit once" ? low > first : (low - first) % 2 === 1;
    const [colour, text] = this.key[done ? 0 : 1];
    return { done, colour, text };
  }

  robotAt(index, time) {
    const { start, step } = this.scene.robots[index], track = this.tracks[index];
    if (!track.length || time < start - 1) return null;
    const at = Math.max(0, Math.min((time - start) / step, track.length - 1));
    const from = track[Math.floor(at)], to = track[Math.ceil(at)];
    return from.map((value, axis) => value + (to[axis] - value) * (at % 1));
  }

  fit() {
    const { low, span } = this.scene, width = this.canvas.clientWidth, density = devicePixelRatio;
    const height = Math.max(220, Math.min((width * span[1]) / span[0], 680));
    this.canvas.width = width * density;
    this.canvas.height = height * density;
    this.scale = Math.min(width / span[0], height / span[1]);
    this.origin = [
      (width - this.scale * span[0]) / 2 - this.scale * low[0],
      (height + this.scale * span[1]) / 2 + this.scale * low[1],
    ];
    this.context.scale(density, density);
    this.context.fillStyle = this.scene.background;
    this.context.fillRect(0, 0, width, height);
    Object.assign(this.context, { lineJoin: "round", textAlign: "center", font: "11px system-ui, sans-serif" });
    // A bar of a round number of metres.
    const metres = 10 ** Math.floor(Math.log10(width / 5 / this.scale));
    return { text: `${metres} m`, box: [12, height - 10, metres * this.scale, 3] };
  }

  pixel([x, y]) {
    return [this.origin[0] + this.scale * x, this.origin[1] - this.scale * y];
  }

  paint(fill, stroke, width = 1) {
    if (fill) Object.assign(this.context, { fillStyle: fill }).fill();
    if (stroke) Object.assign(this.context, { strokeStyle: stroke, lineWidth: width }).stroke();
  }

  line(places, fill, stroke, width) {
    this.context.beginPath();
    for (const place of places) this.context.lineTo(...this.pixel(place));
    if (fill) this.context.closePath();
    this.paint(fill, stroke, width);
  }

  disc(place, radius, fill, stroke, width) {
    this.context.beginPath();
    this.context.arc(...this.pixel(place), radius, 0, 2 * Math.PI);
    this.paint(fill, stroke, width);
  }

  label(text, place, rise, colour) {
    const [x, y] = this.pixel(place);
    Object.assign(this.context, { strokeStyle: "white", lineWidth: 3, fillStyle: colour });
    this.context.strokeText(text, x, y - rise, 160);
    this.context.fillText(text, x, y - rise, 160);
  }

  drawSite() {
    const { context, scene } = this;
    scene.images.forEach(({ origin, resolution }, index) => {
      context.save();
      context.translate(...this.pixel(origin));
      context.rotate(-origin[2]);
      context.scale(this.scale * resolution, -this.scale * resolution);
      context.imageSmoothingQuality = "high";
      context.drawImage(this.images[index], 0, 0);
      context.restore();
    });
    for (const zone of scene.zones) this.line(zone, `${BAD}33`, BAD);
    this.line(scene.path, null, INK);
    for (const charger of scene.chargers) {
      this.disc(charger, 8, "white", INK);
      this.label("+", charger, -4, INK);
    }
  }

  drawRobot(index, time, spell) {
    const { name, colour, radius } = this.scene.robots[index], place = this.robotAt(index, time);
    if (!place) return;
    const silent = spell && spell[1] === null, asleep = !spell && this.data.duty === "work shifts";
    const trail = Array.from({ length: 41 }, (_, back) => this.robotAt(index, time - (back * TRAIL_SECONDS) / 40));
    const few = this.scene.robots.length <= MOST_LABELS, size = Math.max(few ? 7 : 4, radius * this.scale);
    this.line(trail.filter(Boolean), null, colour, 3);
    this.disc(place, size, silent ? IDLE : asleep ? "white" : colour, asleep ? colour : "white", 2);
    if (few) this.label(silent ? `${name} (silent)` : name, place, -size - 12, silent ? BAD : INK);
  }

  // Draw a moment, and return a sentence about it.
  draw(time) {
    const { scene, context } = this, ruler = this.fit(), plan = this.planAt(time);
    const spells = scene.spells.filter(([, , start, end]) => start <= time && time < (end ?? Infinity));
    this.drawSite();
    for (const [x, y, radius, start, end] of scene.obstacles) {
      if (time < start || time >= (end ?? Infinity)) continue;
      const size = Math.max(5, radius * this.scale);
      this.disc([x, y], size, `${OBSTACLE}44`, OBSTACLE);
      if (scene.obstacles.length <= MOST_LABELS) this.label("obstacle", [x, y], size + 4, OBSTACLE);
    }
    for (const [robot, post] of spells.filter((spell) => spell[1] !== null)) {
      const { place, view } = scene.posts[post], colour = scene.robots[robot].colour;
      if (view) this.line(view, `${colour}22`, `${colour}88`);
      else this.disc(place, scene.range * this.scale, `${colour}22`, `${colour}88`);
    }
    for (const [line, robot] of plan.routes) this.line(this.lines[line], null, `${scene.robots[robot].colour}66`, 1.5);
    const size = scene.path.length ? 2.5 : Math.max(0.7, Math.min(5, 45 / Math.sqrt(this.points.length)));
    const named = this.points.length <= MOST_LABELS && !scene.path.length && this.canvas.clientWidth > 600;
    this.states = this.points.map((_, index) => this.pointAt(index, time, plan.value));
    this.states.forEach((state, index) => {
      if (state) this.disc(this.points[index], size, state.colour);
      if (state && named) this.label(this.data.names[index], this.points[index], 9, INK);
    });
    scene.robots.forEach((_, index) => this.drawRobot(index, time, spells.find((spell) => spell[0] === index)));
    Object.assign(context, { fillStyle: INK, textAlign: "left" }).fillRect(...ruler.box);
    context.fillText(ruler.text, ruler.box[0], ruler.box[1] - 4);
    return this.describe(time);
  }

  describe(time) {
    if (time >= (this.scene.marksUntil ?? Infinity)) return "";
    const present = this.states.filter(Boolean);
    if (this.data.duty !== "revisit") {
      return `${present.filter((state) => state.done).length} of ${present.length} points ${this.key[0][1]}.`;
    }
    const worst = present.reduce((one, other) => (other.wait > one.wait ? other : one));
    return `Longest wait now: ${this.data.names[this.states.indexOf(worst)]}, ${worst.wait.toFixed(0)} s.`;
  }

  describePointNear(x, y) {
    let nearest = "", least = 12;
    this.points.forEach((place, index) => {
      const [pixelX, pixelY] = this.pixel(place), gap = Math.hypot(pixelX - x, pixelY - y);
      if (gap < least && this.states[index]) [nearest, least] = [`${this.data.names[index]}: ${this.states[index].text}`, gap];
    });
    return nearest;
  }
}
