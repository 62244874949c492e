"use strict";
// Finding a stop and showing it everywhere, and printing a sheet. The page is whole without this.
const finder = document.querySelector(".finder"), panel = document.getElementById("details");
const query = finder.querySelector("input"), matches = finder.querySelector("p");
const stops = JSON.parse(panel.dataset.stops);
const nodes = Object.keys(stops).map(Number);
const MOST_LISTED = 12, FINGER_PIXELS = 16;
let chosen = 0;

const folded = (text) =>
  text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ß", "ss").trim();
const isShown = (part) => part.getClientRects().length > 0;
const atPlaceOf = (node) => nodes.filter((other) => stops[other].place === stops[node].place);
const visibleChosen = (selector) => [...document.querySelectorAll(`${selector} .chosen`)].find(isShown);

function list(box, heading, listed) {
  const buttons = listed.slice(0, MOST_LISTED).map((node) => {
    const button = document.createElement("button");
    button.dataset.node = node;
    button.textContent = stops[node].names.slice(0, 2).join(", ");
    return button;
  });
  const more = listed.length - buttons.length;
  box.replaceChildren(heading, ...buttons, more ? ` and ${more} more` : "");
}

function choose(node, isSought = false) {
  chosen = node;
  for (const part of document.querySelectorAll(".chosen")) part.classList.remove("chosen");
  panel.hidden = !node;
  if (node) {
    for (const part of document.querySelectorAll(`:is(tr, .stop)[data-node="${node}"]`)) {
      part.classList.add("chosen");
    }
    // Those after it come first, so that every one of a long list can be reached.
    const here = atPlaceOf(node), index = here.indexOf(node);
    const others = [...here.slice(index + 1), ...here.slice(0, index)];
    panel.querySelector(".lines").textContent = stops[node].lines;
    list(panel.querySelector(".beside"), others.length ? "Also here: " : "", others);
    for (const [name, selector] of Object.entries(VIEWS)) {
      panel.querySelector(`[value=${name}]`).hidden = !visibleChosen(selector);
    }
  }
  dispatchEvent(new CustomEvent("chosen", { detail: { node, isSought } }));
}

function chooseNext(step) {
  const rows = [...document.querySelectorAll(".vehicle button[data-node]")];
  const inOrder = [...new Set([...rows.map((row) => Number(row.dataset.node)), ...nodes])];
  const index = chosen ? inOrder.indexOf(chosen) + step : Math.min(step, 0);
  choose(inOrder.at(index % inOrder.length) ?? 0);
}

// A finger is wider than a marker. A further tap goes on to the next parcel at that address.
function chooseNear(event, drawing) {
  let nearest = 0, least = FINGER_PIXELS;
  for (const stop of drawing.querySelectorAll(".stop")) {
    const box = stop.getBoundingClientRect();
    const right = box.x + box.width / 2 - event.clientX, down = box.y + box.height / 2 - event.clientY;
    const distance = Math.hypot(right, down);
    if (distance < least) [nearest, least] = [Number(stop.dataset.node), distance];
  }
  if (!stops[nearest]) return false;
  const here = atPlaceOf(nearest), index = here.indexOf(chosen);
  choose(index < 0 ? nearest : here[(index + 1) % here.length]);
  return true;
}

function found() {
  const sought = folded(query.value), words = sought.split(/\s+/);
  const exact = [], partly = [];
  for (const node of sought ? nodes : []) {
    const names = stops[node].folded ??= stops[node].names.map(folded);
    if (names.includes(sought)) exact.push(node);
    else if (words.every((word) => names.some((name) => name.includes(word)))) partly.push(node);
  }
  return [...exact, ...partly];
}

const VIEWS = { map: "#map", timeline: "#timeline", sheet: ".vehicle" };
const show = (view) => visibleChosen(VIEWS[view])?.scrollIntoView({ block: "center" });
const actions = {
  map: () => show("map"),
  timeline: () => show("timeline"),
  sheet: () => show("sheet"),
  previous: () => chooseNext(-1),
  next: () => chooseNext(1),
  close: () => choose(0),
  print: (button) => {
    location.hash = button.closest(".vehicle").id;
    print();
  },
};

query.addEventListener("input", () => {
  const listed = found();
  list(matches, listed.length || !query.value.trim() ? "" : "No stop has that name or id.", listed);
  if (listed.length === 1) choose(listed[0], true);
});

query.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  const listed = found();
  choose(listed[(listed.indexOf(chosen) + 1) % listed.length] ?? 0, true);
  show("map");
});

addEventListener("click", (event) => {
  const button = event.target.closest("button"), timeline = event.target.closest("#timeline svg");
  if (button?.dataset.node) {
    const wasInPanel = panel.contains(button);
    choose(Number(button.dataset.node), !wasInPanel);
    if (wasInPanel) panel.querySelector(".beside button")?.focus();
  } else if (button && Object.hasOwn(actions, button.value)) {
    actions[button.value](button);
  } else if (timeline) {
    chooseNear(event, timeline);
  }
});

document.getElementById("timeline").addEventListener("pointerover", (event) => {
  const stop = event.target.closest(".stop");
  if (stop && !stop.querySelector("title")) {
    const title = document.createElementNS(stop.namespaceURI, "title");
    stop.appendChild(title).textContent = stops[stop.dataset.node].lines;
  }
});

addEventListener("keydown", (event) => event.key === "Escape" && choose(0));
for (const part of [finder, ...document.querySelectorAll("[value=print]")]) part.hidden = false;
