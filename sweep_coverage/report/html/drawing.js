// How a site, its points and its robots are drawn. The report's replay and the console share it.

export const GOOD = "#1a8a4a", DUE = "#d99400", BAD = "#d02f2f", IDLE = "#7d8894", INK = "#1f262d";
const OBSTACLE = "#7b2d8e", MOST_LABELS = 60;

// Each status has a shape as well as a colour. Later ones are drawn over earlier ones.
export const LOOKS = {
  left_out: { colour: IDLE, shape: "ring", words: "left out of the plan" },
  unvisited: { colour: IDLE, shape: "ring", words: "not yet visited" },
  resting: { colour: IDLE, shape: "ring", words: "outside working hours" },
  unknown: { colour: IDLE, shape: "ring", words: "not recorded" },
  on_time: { colour: GOOD, shape: "disc", words: "on time" },
  visited: { colour: GOOD, shape: "disc", words: "visited" },
  covered: { colour: GOOD, shape: "disc", words: "covered" },
  due: { colour: DUE, shape: "diamond", words: "due" },
  action_failed: { colour: OBSTACLE, shape: "square", words: "action failed" },
  blocked: { colour: OBSTACLE, shape: "cross", words: "out of reach" },
  uncovered: { colour: BAD, shape: "triangle", words: "not covered" },
  overdue: { colour: BAD, shape: "triangle", words: "overdue" },
};
const isAlarming = (status) => [BAD, OBSTACLE].includes(LOOKS[status].colour);
export const SYMBOLS = { disc: "●", ring: "○", diamond: "◆", square: "■", cross: "✖", triangle: "▲" };

const CORNERS = {
  diamond: [[0, -1.35], [1.35, 0], [0, 1.35], [-1.35, 0]],
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  triangle: [[0, -1.6], [1.5, 1.1], [-1.5, 1.1]],
  cross: [[-1.3, -0.7], [-0.7, -1.3], [0, -0.6], [0.7, -1.3], [1.3, -0.7], [0.6, 0], [1.3, 0.7], [0.7, 1.3],
    [0, 0.6], [-0.7, 1.3], [-1.3, 0.7], [-0.6, 0]],
  bolt: [[0.3, -1], [-0.6, 0.15], [-0.05, 0.15], [-0.3, 1], [0.6, -0.15], [0.05, -0.15]],
};

// Which part of the site is shown, and how large.
export class View {
  width = 0;
  height = 0;
  scale = 1;
  origin = [0, 0];

  fit(low, span, borders = [0, 0]) {
    const room = [this.width, this.height].map((pixels, axis) => Math.max(pixels - 2 * borders[axis], 1));
    this.scale = Math.min(room[0] / span[0], room[1] / span[1]);
    this.centreOn([low[0] + span[0] / 2, low[1] + span[1] / 2]);
  }

  centreOn([x, y]) {
    this.origin = [this.width / 2 - this.scale * x, this.height / 2 + this.scale * y];
  }

  pixel([x, y]) {
    return [this.origin[0] + this.scale * x, this.origin[1] - this.scale * y];
  }

  place([x, y]) {
    return [(x - this.origin[0]) / this.scale, (this.origin[1] - y) / this.scale];
  }

  shows([x, y], border = 10) {
    return x > -border && y > -border && x < this.width + border && y < this.height + border;
  }
}

export function siteImages(site, onload) {
  return site.images.map((one) => Object.assign(new Image(), { onload, src: one.source }));
}

export class Drawing {
  constructor(canvas, view) {
    Object.assign(this, { canvas, view, context: canvas.getContext("2d") });
  }

  // Start afresh, at the view's size.
  clear(background) {
    const { canvas, context, view } = this, density = Math.min(devicePixelRatio, 2);
    const [width, height] = [view.width, view.height].map((pixels) => Math.round(pixels * density));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.setTransform(density, 0, 0, density, 0, 0);
    context.clearRect(0, 0, view.width, view.height);
    if (background) Object.assign(context, { fillStyle: background }).fillRect(0, 0, view.width, view.height);
    Object.assign(context, { lineJoin: "round", textAlign: "center", font: "11px system-ui, sans-serif" });
    this.labelled = [];
  }

  paint(fill, stroke, width = 1, dashes = []) {
    if (fill) Object.assign(this.context, { fillStyle: fill }).fill();
    if (!stroke) return;
    this.context.setLineDash(dashes);
    Object.assign(this.context, { strokeStyle: stroke, lineWidth: width }).stroke();
  }

  line(places, fill, stroke, width, dashes) {
    this.context.beginPath();
    for (const place of places) this.context.lineTo(...this.view.pixel(place));
    if (fill) this.context.closePath();
    this.paint(fill, stroke, width, dashes);
  }

  disc(place, radius, fill, stroke, width, dashes) {
    this.context.beginPath();
    this.context.arc(...this.view.pixel(place), radius, 0, 2 * Math.PI);
    this.paint(fill, stroke, width, dashes);
  }

  // Add a symbol to the current path.
  trace(shape, [x, y], size) {
    const { context } = this;
    if (!CORNERS[shape]) {
      context.moveTo(x + size, y);
      return context.arc(x, y, size, 0, 2 * Math.PI);
    }
    const corners = CORNERS[shape], [lastX, lastY] = corners.at(-1);
    context.moveTo(x + size * lastX, y + size * lastY);
    for (const [east, south] of corners) context.lineTo(x + size * east, y + size * south);
  }

  // An arrowhead, from `inner` to `outer` pixels away from a place.
  heading(place, yaw, inner, outer, colour) {
    const { context } = this, [x, y] = this.view.pixel(place), half = 0.55 * (outer - inner);
    const [east, south] = [Math.cos(yaw), -Math.sin(yaw)];
    context.beginPath();
    context.moveTo(x + outer * east, y + outer * south);
    context.lineTo(x + inner * east - half * south, y + inner * south + half * east);
    context.lineTo(x + inner * east + half * south, y + inner * south - half * east);
    this.paint(colour);
  }

  arrow(place, yaw, inner, outer, colour) {
    const along = (pixels) => [place[0] + (pixels * Math.cos(yaw)) / this.view.scale, place[1] + (pixels * Math.sin(yaw)) / this.view.scale];
    this.line([along(inner), along(outer - 4)], null, colour, 1.5);
    this.heading(place, yaw, outer - 6, outer, colour);
  }

  // A label that would cover an earlier one is left out, unless it is a warning.
  label(text, place, rise, colour = INK, isBoxed = false) {
    const { context, view } = this, [centre, base] = view.pixel(place), y = base - rise;
    const half = Math.min(context.measureText(text).width, 180) / 2 + 2;
    const x = view.shows([centre, base], 0) ? Math.max(half, Math.min(centre, view.width - half)) : centre;
    if (colour !== BAD && this.labelled.some((at) => Math.abs(at.x - x) < at.half + half && Math.abs(at.y - y) < 12)) return;
    this.labelled.push({ x, y, half });
    context.setLineDash([]);
    if (isBoxed) Object.assign(context, { fillStyle: "#ffffffe6" }).fillRect(x - half - 1, y - 11, 2 * half + 2, 14);
    Object.assign(context, { strokeStyle: "white", lineWidth: 3, fillStyle: colour });
    context.strokeText(text, x, y, 180);
    context.fillText(text, x, y, 180);
  }

  // A picture with a pixel for each cell of a grid.
  image({ origin, resolution }, picture) {
    const { context, view } = this;
    context.save();
    context.translate(...view.pixel(origin));
    context.rotate(-origin[2]);
    context.scale(view.scale * resolution, -view.scale * resolution);
    Object.assign(context, { imageSmoothingQuality: "high", imageSmoothingEnabled: view.scale * resolution < 3 });
    context.drawImage(picture, 0, 0);
    context.restore();
  }

  site(site, images, zones = site.zones) {
    site.images.forEach((placed, index) => this.image(placed, images[index]));
    for (const zone of zones) this.line(zone, `${BAD}2b`, BAD, 1.2, [5, 3]);
    this.line(site.path, null, INK);
  }

  chargers(chargers) {
    for (const { name, x, y, yaw } of chargers) {
      if (yaw !== null) this.arrow([x, y], yaw, 8, 21, INK);
      this.disc([x, y], 8, "white", INK);
      this.context.beginPath();
      this.trace("bolt", this.view.pixel([x, y]), 6);
      this.paint(INK);
      if (chargers.length <= 12) this.label(name, [x, y], Math.sin(yaw) > 0.5 ? -20 : 13, "#56616c");
    }
  }

  // `shape` is an outline or, with a radius, a centre.
  obstacle(shape, radius, isNamed) {
    const top = radius === null ? shape.reduce((one, other) => (other[1] > one[1] ? other : one)) : shape;
    const size = radius === null ? 0 : Math.max(5, radius * this.view.scale);
    if (radius === null) this.line(shape, `${OBSTACLE}44`, OBSTACLE);
    else this.disc(shape, size, `${OBSTACLE}44`, OBSTACLE);
    if (isNamed) this.label("obstacle", top, size + 4, OBSTACLE);
  }

  // What a sensor covers: an outline where walls cut it short, or else its whole range.
  cover(outline, place, range, colour) {
    if (outline) this.line(outline, `${colour}22`, `${colour}88`);
    else this.disc(place, range * this.view.scale, `${colour}22`, `${colour}88`);
  }

  route(line, colour) {
    this.line(line, null, `${colour}77`, line.length > 2000 ? 1 : 1.5);
  }

  symbols(status, pixels, size) {
    const { colour, shape } = LOOKS[status], radius = isAlarming(status) ? Math.max(size, 2.5) : size;
    // A canvas fills many short paths far faster than one long one.
    for (let first = 0; first < pixels.length; first += 50) {
      this.context.beginPath();
      for (const pixel of pixels.slice(first, first + 50)) this.trace(shape, pixel, radius);
      if (shape === "ring") this.paint("white", colour, Math.min(size / 2.5, 1.8));
      else this.paint(colour);
    }
  }

  // Change one symbol of a crowd, which has no labels. It may nick a neighbour's.
  restate(point, before, status) {
    const size = this.crowdedSize, [x, y] = this.view.pixel([point.x, point.y]);
    const half = 1.6 * (isAlarming(before) ? Math.max(size, 2.5) : size);
    this.context.clearRect(x - half, y - half, 2 * half, 2 * half);
    this.symbols(status, [[x, y]], size);
  }

  // Points have a name, x, y and yaw. One with no status is not drawn.
  points(points, statuses, { areSamples }) {
    const { view } = this, shown = new Map(Object.keys(LOOKS).map((status) => [status, []]));
    let count = 0;
    points.forEach((point, index) => {
      const pixel = view.pixel([point.x, point.y]);
      if (statuses[index] && view.shows(pixel)) count += shown.get(statuses[index]).push([point, pixel, statuses[index]]) && 1;
    });
    const roomy = Math.sqrt((view.width * view.height) / Math.max(count, 1)) / 6;
    const size = Math.max(1.2, Math.min(areSamples ? 3 : 5.5, roomy));
    for (const [status, group] of shown) this.symbols(status, group.map(([, pixel]) => pixel), size);
    this.crowdedSize = count > 5 * MOST_LABELS ? size : null;
    if (this.crowdedSize || areSamples) return;
    // Where there is no room for every name, only the points in trouble get theirs.
    const hasRoom = count <= Math.min(MOST_LABELS, (view.width * view.height) / 12_000);
    for (const [point, , status] of [...shown.values()].reverse().flat()) {
      const hasHeading = typeof point.yaw === "number", looksUp = hasHeading && Math.sin(point.yaw) > 0.5;
      if (hasHeading) this.arrow([point.x, point.y], point.yaw, size, size + 15, INK);
      if (hasRoom || (count <= MOST_LABELS && isAlarming(status))) this.label(point.name, [point.x, point.y], looksUp ? -size - 13 : size + 7);
    }
  }

  // A robot in `trouble` is grey, and marked. One that is asleep is hollow.
  robot({ place, yaw, radius, colour, trouble, isAsleep, label, isSmall }) {
    const size = Math.max(isSmall ? 4.5 : 8, radius * this.view.scale), { context } = this;
    if (trouble) this.disc(place, size + 5, `${BAD}33`, BAD, 2);
    this.disc(place, size, trouble ? "#56616c" : isAsleep ? "white" : colour, isAsleep ? colour : "white", isSmall ? 1 : 2);
    if (isSmall && !trouble && !label) return;
    context.font = "bold 12px system-ui, sans-serif";
    if (trouble) {
      const [x, y] = this.view.pixel(place);
      Object.assign(context, { fillStyle: "white" }).fillText("!", x, y + 4);
    } else if (typeof yaw === "number" && !isSmall && !isAsleep) {
      this.heading(place, yaw, -0.35 * size, 0.7 * size, "white");
    }
    const words = [label, trouble].filter(Boolean).join(": ");
    if (label) this.label(words, place, -size - (trouble ? 18 : 13), trouble ? BAD : INK, true);
    context.font = "11px system-ui, sans-serif";
  }

  // A bar of a round number of metres.
  ruler() {
    const { context, view } = this, most = view.width / 6 / view.scale, power = 10 ** Math.floor(Math.log10(most));
    const metres = power * [5, 2, 1].find((multiple) => multiple * power <= most);
    Object.assign(context, { fillStyle: INK, textAlign: "left" }).fillRect(12, view.height - 10, metres * view.scale, 3);
    context.fillText(`${Number(metres.toPrecision(1))} m`, 12, view.height - 14);
    context.textAlign = "center";
  }
}
