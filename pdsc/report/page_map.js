"use strict";
// Zooming, panning and singling out a vehicle. The page is whole without any of it.
const section = document.getElementById("map");
const map = section.querySelector(".map svg");
const choice = section.querySelector("select");
const { width: WIDTH, height: HEIGHT } = map.viewBox.baseVal;
const MOST_ZOOM = 300, STEP = 1.6, DRAG_PIXELS = 4, FIRST_WIDTH = 900;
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
  const reached = Math.floor(Math.log2(WIDTH / FIRST_WIDTH / pixel()));
  if (reached !== level) {
    level = reached;
    for (const part of map.querySelectorAll("[data-level]")) {
      part.classList.toggle("later", Number(part.dataset.level) > level);
    }
  }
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
  ArrowLeft: () => pan(-80, 0),
  ArrowRight: () => pan(80, 0),
  ArrowUp: () => pan(0, -80),
  ArrowDown: () => pan(0, 80),
  Escape: () => singleOut(""),
};

map.addEventListener("keydown", (event) => {
  if (Object.hasOwn(commands, event.key) && !(event.ctrlKey || event.metaKey || event.altKey)) {
    event.preventDefault();
    commands[event.key]();
  }
});

map.addEventListener("wheel", (event) => {
  if (event.deltaY < 0 || view.zoom > 1) { // otherwise the page scrolls on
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
  } else if (onMap ? dragged < DRAG_PIXELS && event.detail < 2 : part) {
    // Further clicks go through a formation's drones, and then back to all vehicles.
    const vehicles = part ? part.dataset.of.split(" ") : [];
    singleOut(vehicles[vehicles.indexOf(choice.value) + 1] ?? "");
  }
});

choice.addEventListener("change", () => singleOut(choice.value));
addEventListener("resize", draw);
section.querySelector(".tools").hidden = false;
singleOut("");
draw();
