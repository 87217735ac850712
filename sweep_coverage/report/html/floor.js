// An area: each part's wait at a moment of the replay, and each cell's longest wait in the run.

const levels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

// The picture of the parts has, in each pixel's colour, one more than the index of its area point.
class FloorParts {
  constructor(floor, redraw) {
    const image = Object.assign(new Image(), { src: floor.parts.source });
    this.floor = floor;
    this.colours = floor.partLegend.map(([colour]) => new Uint32Array(Uint8Array.of(...levels(colour), 255).buffer)[0]);
    image.onload = () => {
      this.canvas = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
      this.context = this.canvas.getContext("2d", { willReadFrequently: true });
      this.context.drawImage(image, 0, 0);
      this.pixels = this.context.getImageData(0, 0, image.width, image.height);
      this.parts = new Uint32Array(this.pixels.data.buffer).map((pixel) => pixel & 0xffffff);
      redraw();
    };
  }

  draw(drawing, states) {
    if (!this.canvas) return;
    const { edges } = this.floor, pixels = new Uint32Array(this.pixels.data.buffer);
    const colourOf = (state) => {
      if (state?.isUnvisited || state?.status === "unvisited") return this.colours.at(-1);
      if (state?.wait === undefined) return state?.status === "visited" ? this.colours[0] : 0;
      return this.colours[edges.filter((edge) => state.wait > edge).length];
    };
    const colours = [0, ...states.map(colourOf)];
    for (let at = 0; at < pixels.length; at++) pixels[at] = colours[this.parts[at]];
    this.context.putImageData(this.pixels, 0, 0);
    drawing.image(this.floor.parts, this.canvas);
  }
}

function addLegend(parent, legend) {
  for (const [colour, words] of legend) {
    element(parent, "span", { textContent: "■" }).style.color = colour;
    parent.append(words);
  }
}

// Returns the function that draws the map at its canvas's present width.
function floorMap(canvas, { floor, scene }) {
  const view = new View(), drawing = new Drawing(canvas, view);
  const images = siteImages(scene, draw), [heat] = siteImages({ images: [floor.image] }, draw);
  function draw() {
    fitToCanvas(view, canvas, scene);
    drawing.clear(scene.background);
    drawing.site(scene, images, scene.edits.at(-1)?.zones);
    drawing.image(floor.image, heat);
    drawing.ruler();
  }
  return draw;
}

function fitToCanvas(view, canvas, { low, span }) {
  view.width = canvas.clientWidth;
  view.height = Math.max(220, Math.min((view.width * span[1]) / span[0], 680));
  view.fit(low, span);
}
