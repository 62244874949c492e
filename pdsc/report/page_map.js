// Zooming, panning and singling out a vehicle. This follows the finder's script.
const section = document.getElementById("map");
const map = section.querySelector(".map svg");
const choice = section.querySelector("select");
const ruler = section.querySelector(".ruler"), ring = map.querySelector(".ring");
const { width: WIDTH, height: HEIGHT } = map.viewBox.baseVal;
const MOST_ZOOM = 300, STEP = 1.6, DRAG_PIXELS = 4, FIRST_WIDTH = 900, PAN_PIXELS = 80;
const RING_PIXELS = 20, MOST_ZOOM_TO_PART = 30;
const view = { x: 0, y: 0, zoom: 1 };
const pointers = new Map();
let level = 0, dragged = 0;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const pixel = () => WIDTH / view.zoom / (map.clientWidth || FIRST_WIDTH); // on the ground

function draw() {
  const width = WIDTH / view.zoom, height = HEIGHT / view.zoom;
  view.x = clamp(view.x, 0, WIDTH - width);
  view.y = clamp(view.y, 0, HEIGHT - height);
  map.setAttribute("viewBox", [view.x, view.y, width, height].join(" "));
  map.style.setProperty("--pin", pixel());
  map.classList.toggle("zoomed", view.zoom > 1);
  drawRuler();
  const reached = Math.floor(Math.log2(WIDTH / FIRST_WIDTH / pixel()));
  if (reached !== level) {
    level = reached;
    for (const part of map.querySelectorAll("[data-level]")) {
      part.classList.toggle("later", Number(part.dataset.level) > level);
    }
  }
}

function drawRuler() {
  const across = ruler.dataset.across / view.zoom, unit = ruler.dataset.unit;
  const power = 10 ** Math.floor(Math.log10(across / 4));
  const length = power * ([5, 2].find((step) => step * power <= across / 4) ?? 1);
  const [amount, name] = unit === "km" && length < 1 ? [1000 * length, "m"] : [length, unit];
  ruler.style.width = `${100 * length / across}%`;
  ruler.textContent = `${Number(amount.toPrecision(1))} ${name}`;
}

function pan(right, down) {
  view.x += right * pixel();
  view.y += down * pixel();
  draw();
}

function zoom(factor, at) {
  const box = map.getBoundingClientRect(), before = pixel();
  const right = at ? at.clientX - box.left : box.width / 2;
  const down = at ? at.clientY - box.top : box.height / 2;
  view.zoom = clamp(view.zoom * factor, 1, MOST_ZOOM);
  view.x += right * (before - pixel());
  view.y += down * (before - pixel());
  draw();
}

function singleOut(vehicle) {
  choice.value = vehicle;
  for (const part of section.querySelectorAll("[data-of]")) {
    part.classList.toggle("other", vehicle !== "" && !part.dataset.of.split(" ").includes(vehicle));
  }
}

const commands = {
  "+": () => zoom(STEP),
  "=": () => zoom(STEP),
  "-": () => zoom(1 / STEP),
  "0": () => zoom(0),
  ArrowLeft: () => pan(-PAN_PIXELS, 0),
  ArrowRight: () => pan(PAN_PIXELS, 0),
  ArrowUp: () => pan(0, -PAN_PIXELS),
  ArrowDown: () => pan(0, PAN_PIXELS),
  n: () => chooseNext(1),
  p: () => chooseNext(-1),
};

map.addEventListener("keydown", (event) => {
  if (Object.hasOwn(commands, event.key) && !(event.ctrlKey || event.metaKey || event.altKey)) {
    event.preventDefault();
    commands[event.key]();
  }
});

map.addEventListener("wheel", (event) => {
  if (event.ctrlKey || event.metaKey) { // as a pinch on a touchpad has; otherwise the page scrolls
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoom(Math.exp(-clamp(pixels, -300, 300) / 250), event);
  }
}, { passive: false });

map.addEventListener("dblclick", (event) => zoom(STEP * STEP, event));

map.addEventListener("pointerdown", (event) => {
  if (event.button === 0) {
    pointers.set(event.pointerId, event);
    dragged = 0;
  }
});

addEventListener("pointermove", (event) => {
  const last = pointers.get(event.pointerId);
  if (!last) return;
  const apart = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
  const other = [...pointers.values()].find((pointer) => pointer !== last);
  pointers.set(event.pointerId, event);
  dragged += apart(event, last);
  if (other) {
    zoom(apart(event, other) / apart(last, other) || 1, other);
  } else {
    pan(last.clientX - event.clientX, last.clientY - event.clientY);
  }
});

for (const kind of ["pointerup", "pointercancel"]) {
  addEventListener(kind, (event) => pointers.delete(event.pointerId));
}

section.addEventListener("click", (event) => {
  const button = event.target.closest("button"), part = event.target.closest("[data-of]");
  const onMap = map.contains(event.target);
  if (button) {
    commands[button.value]();
  } else if (onMap ? dragged < DRAG_PIXELS : part) {
    if (onMap && chooseNear(event, map)) return;
    // Further clicks go through a formation's drones, and then back to all vehicles.
    const vehicles = part ? part.dataset.of.split(" ") : [];
    const next = vehicles[vehicles.indexOf(choice.value) + 1] ?? "";
    choose(0);
    singleOut(next);
  }
});

const spotOf = (stop) => stop.transform.baseVal[0].matrix;

// The zoom at which no other address is inside its ring.
function zoomToPart({ e: x, f: y }) {
  const apart = [...map.querySelectorAll(".stop")].map(spotOf).map(({ e, f }) => Math.hypot(e - x, f - y));
  const nearest = apart.reduce((least, distance) => Math.min(least, distance || least), Infinity);
  return Math.min(view.zoom * RING_PIXELS * pixel() / nearest, MOST_ZOOM_TO_PART);
}

addEventListener("chosen", ({ detail: { node, isSought } }) => {
  const stop = map.querySelector(`.stop[data-node="${node}"]`);
  singleOut(stop?.dataset.of.split(" ")[0] ?? "");
  ring.classList.toggle("shown", Boolean(stop));
  if (!stop) return;
  ring.setAttribute("transform", stop.getAttribute("transform"));
  const { e: x, f: y } = spotOf(stop);
  if (isSought) view.zoom = Math.max(zoomToPart(spotOf(stop)), 1);
  const width = WIDTH / view.zoom, height = HEIGHT / view.zoom;
  if (isSought || x < view.x || x > view.x + width || y < view.y || y > view.y + height) {
    Object.assign(view, { x: x - width / 2, y: y - height / 2 });
    draw();
  }
});

addEventListener("keydown", (event) => event.key === "Escape" && zoom(0));
addEventListener("beforeprint", () => zoom(0));
choice.addEventListener("change", () => singleOut(choice.value));
addEventListener("resize", draw);
section.querySelector(".tools").hidden = false;
singleOut("");
draw();
