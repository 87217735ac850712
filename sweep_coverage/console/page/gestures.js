// Turns the mouse, fingers and keys into pans, zooms, clicks and drags of a map.

const SLOP = 5, KEY_STEP = 60;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

// `map.grab(pixel)` returns a function that drags what is there, or nothing if the map should pan.
export function followGestures(surface, map) {
  const down = new Map();
  let start = null, drag = null;
  const pixelOf = ({ clientX, clientY }) => {
    const { left, top } = surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const apart = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);

  surface.onpointerdown = (event) => {
    if (event.button) return;
    const pixel = pixelOf(event);
    surface.setPointerCapture(event.pointerId);
    down.set(event.pointerId, pixel);
    [start, drag] = down.size === 1 ? [pixel, map.grab(pixel)] : [null, null];
  };
  surface.onpointermove = (event) => {
    const from = down.get(event.pointerId), to = pixelOf(event);
    if (!from || (start && apart(start, to) < SLOP)) return;
    const other = [...down].find(([id]) => id !== event.pointerId)?.[1];
    start = null;
    down.set(event.pointerId, to);
    if (drag) drag(to);
    else if (!other) map.pan([to[0] - from[0], to[1] - from[1]]);
    else {
      map.pan([(to[0] - from[0]) / 2, (to[1] - from[1]) / 2]);
      map.zoom(apart(to, other) / Math.max(apart(from, other), 1), [(to[0] + other[0]) / 2, (to[1] + other[1]) / 2]);
    }
  };
  surface.onpointerup = surface.onpointercancel = (event) => {
    if (down.delete(event.pointerId) && start && event.type === "pointerup") map.click(start);
    start = drag = null;
  };
  surface.addEventListener("wheel", (event) => {
    event.preventDefault();
    map.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), pixelOf(event));
  }, { passive: false });
  surface.onkeydown = (event) => {
    const { key } = event, step = event.shiftKey ? KEY_STEP / 10 : KEY_STEP;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (ARROWS[key]) map.pan(ARROWS[key].map((way) => way * step));
    else if (key === "+" || key === "=") map.zoom(1.5);
    else if (key === "-") map.zoom(1 / 1.5);
    else if (key === "0") map.fit();
    else if (key === "Enter") map.click([surface.clientWidth / 2, surface.clientHeight / 2]);
    else return;
    event.preventDefault();
  };
}

export function isInside([x, y], polygon) {
  return polygon.reduce((inside, [east, north], index) => {
    const [lastEast, lastNorth] = polygon.at(index - 1);
    const crosses = north > y !== lastNorth > y && x < east + ((lastEast - east) * (y - north)) / (lastNorth - north);
    return inside !== crosses;
  }, false);
}
