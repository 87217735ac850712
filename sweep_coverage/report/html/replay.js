// The map, with the routes, points and robots at one moment.

const TRAIL_SECONDS = 20, MOST_NAMED = 40;

function decode(text, Kind) {
  return new Kind(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

class Replay {
  constructor(canvas, data, redraw) {
    const scene = data.scene, view = new View();
    Object.assign(this, { canvas, data, scene, view, drawing: new Drawing(canvas, view) });
    this.firstPoints = this.unpack(scene.points).map(([x, y], index) => ({
      name: data.names[index], x, y, yaw: scene.yaws[index], limit: scene.limits[index],
    }));
    this.lines = scene.lines.map((line) => this.unpack(line));
    this.tracks = scene.robots.map((robot) => this.unpack(robot.track));
    this.marks = decode(scene.marks, Float32Array);
    this.markEnds = decode(scene.markEnds, Uint32Array);
    this.images = siteImages(scene, redraw);
    this.areaPoints = new Set(scene.areaPoints);
    this.parts = data.floor && new FloorParts(data.floor, redraw);
  }

  unpack(text) {
    const shares = decode(text, Uint16Array), { low, span } = this.scene;
    const metres = (index, axis) => low[axis] + (shares[2 * index + axis] / 65535) * span[axis];
    return Array.from({ length: shares.length / 2 }, (_, index) => [metres(index, 0), metres(index, 1)]);
  }

  // The statuses that points take in this run, and what each means.
  get key() {
    const { due, slack, limits } = this.scene, percent = (share) => `${Math.round(100 * share)}%`;
    if (this.data.duty !== "revisit") {
      const statuses = this.data.duty === "visit once" ? ["visited", "unvisited"] : ["covered", "uncovered"];
      return statuses.map((status) => [status, LOOKS[status].words]);
    }
    return limits.length || this.scene.edits.some((edit) => Object.values(edit.points).some((point) => point.limit))
      ? [["on_time", "on time"], ["due", `waited over ${percent(due)} of its limit`], ["overdue", "over its limit"]]
      : [["on_time", "on time"], ["due", `waited over ${percent(due)} of the period`], ["overdue", `over ${percent(slack - 1)} late`]];
  }

  planAt(time) {
    return this.scene.plans.findLast((plan) => plan.time <= time) ?? this.scene.plans[0];
  }

  // A point's status and its state in words, or null where it is not part of the task then.
  pointAt(index, time, period, afresh) {
    const [added, removed] = this.scene.lives[index] ?? [0, null], { duty } = this.data;
    if (time < added || time > (removed ?? Infinity)) return null;
    const plain = (status) => ({ status, text: LOOKS[status].words });
    if (time >= (this.scene.marksUntil ?? Infinity)) return plain("unknown");
    if (afresh === null) return plain("resting");
    const first = index ? this.markEnds[index - 1] : 0;
    let low = first, high = this.markEnds[index];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.marks[middle] <= time) low = middle + 1; else high = middle;
    }
    const latest = low > first ? this.marks[low - 1] : -Infinity;
    if (duty === "visit once") return plain(latest >= afresh ? "visited" : "unvisited");
    if (duty !== "revisit") return plain((low - first) % 2 ? "covered" : "uncovered");
    const wait = time - Math.max(latest, added, afresh), { limit } = this.points[index];
    const share = wait / (limit ?? Math.max(period, 1));
    const status = share > (limit ? 1 : this.scene.slack) ? "overdue" : share > this.scene.due ? "due" : "on_time";
    return { wait, share, status, isUnvisited: latest < afresh, text: `waited ${wait.toFixed(0)} s${limit ? ` of its ${limit.toFixed(0)} s` : ""}` };
  }

  robotAt(index, time) {
    const { start, step } = this.scene.robots[index], track = this.tracks[index];
    if (!track.length || time < start - 1) return null;
    const at = Math.max(0, Math.min((time - start) / step, track.length - 1));
    const from = track[Math.floor(at)], to = track[Math.ceil(at)];
    return from.map((value, axis) => value + (to[axis] - value) * (at % 1));
  }

  drawRobot(index, time, spell) {
    const { name, colour, radius } = this.scene.robots[index], place = this.robotAt(index, time);
    if (!place) return;
    const trail = Array.from({ length: 41 }, (_, back) => this.robotAt(index, time - (back * TRAIL_SECONDS) / 40));
    const isSmall = this.scene.robots.length > MOST_NAMED;
    this.drawing.line(trail.filter(Boolean), null, colour, 3);
    this.drawing.robot({
      place, radius, colour, isSmall,
      label: isSmall ? "" : name,
      trouble: spell?.[1] === null ? "silent" : "",
      isAsleep: !spell && this.data.duty === "work shifts",
    });
  }

  // Draw a moment, and return a sentence about it.
  draw(time) {
    const { scene, drawing, view } = this, plan = this.planAt(time);
    const during = (start, end) => start <= time && time < (end ?? Infinity);
    const spells = scene.spells.filter(([, , start, end]) => during(start, end));
    const edits = scene.edits.filter((edit) => edit.time <= time);
    this.points = Object.assign([...this.firstPoints], ...edits.map((edit) => edit.points));
    const afresh = scene.rests.some((rest) => during(...rest)) ? null : scene.fresh.findLast((start) => start <= time) ?? 0;
    this.states = this.points.map((_, index) => this.pointAt(index, time, plan.period, afresh));
    fitToCanvas(view, this.canvas, scene);
    drawing.clear(scene.background);
    drawing.site(scene, this.images, edits.at(-1)?.zones);
    this.parts?.draw(drawing, this.states);
    for (const [x, y, radius, start, end] of scene.obstacles) {
      if (during(start, end)) drawing.obstacle([x, y], radius, scene.obstacles.length <= MOST_NAMED);
    }
    for (const [robot, post] of spells.filter((spell) => spell[1] !== null)) {
      drawing.cover(scene.posts[post].view, scene.posts[post].place, scene.range, scene.robots[robot].colour);
    }
    for (const [line, robot] of plan.routes) drawing.route(this.lines[line], scene.robots[robot].colour);
    const statuses = this.states.map((state, index) => !this.areaPoints.has(index) && state?.status);
    drawing.points(this.points, statuses, { areSamples: scene.path.length > 0 });
    drawing.chargers(scene.chargers);
    scene.robots.forEach((_, index) => this.drawRobot(index, time, spells.find((spell) => spell[0] === index)));
    drawing.ruler();
    return afresh === null ? "Outside working hours." : this.describe(time);
  }

  describe(time) {
    if (time >= (this.scene.marksUntil ?? Infinity)) return "";
    const present = this.states.filter(Boolean), [done, words] = this.key[0];
    if (this.data.duty !== "revisit") {
      return `${present.filter((state) => state.status === done).length} of ${present.length} ${this.areaPoints.size ? "points and parts of the floor" : "points"} ${words}.`;
    }
    const worst = present.reduce((one, other) => (other.share > one.share ? other : one));
    const index = this.states.indexOf(worst), { limit } = this.points[index], name = this.nameOf(index);
    return limit ? `Longest wait now, for its limit: ${name}, ${worst.text}.` : `Longest wait now: ${name}, ${worst.wait.toFixed(0)} s.`;
  }

  nameOf(index) {
    const { name, x, y } = this.points[index];
    return this.areaPoints.has(index) ? `the floor round (${x.toFixed(1)}, ${y.toFixed(1)})` : name;
  }

  describePointNear(x, y) {
    let nearest = "", least = 12;
    this.points.forEach((point, index) => {
      const [pixelX, pixelY] = this.view.pixel([point.x, point.y]), gap = Math.hypot(pixelX - x, pixelY - y);
      if (gap < least && this.states[index]) [nearest, least] = [`${this.nameOf(index)}: ${this.states[index].text}`, gap];
    });
    return nearest;
  }
}
