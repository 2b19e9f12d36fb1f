// What all parts draw with: elements and symbols.

// ---- Building elements. Strings become text nodes, so users' words are never read as markup.

const byId = (id) => document.getElementById(id);

function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS(byId("traffic").namespaceURI, tag), attributes, children);
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/** Makes the buttons in `list` one stop of the Tab key, and moves among them by the arrow keys. */
function walkByArrows(list, [back, forth] = ["ArrowUp", "ArrowDown"]) {
  const buttons = [...list.querySelectorAll("button")];
  const enterAt = (entry) => buttons.forEach((each) => (each.tabIndex = each === entry ? 0 : -1));
  enterAt(buttons[0]);
  list.onkeydown = (event) => {
    const at = buttons.indexOf(event.target);
    const next = buttons[{ [back]: at - 1, [forth]: at + 1, Home: 0, End: buttons.length - 1 }[event.key]];
    if (!next) return;
    event.preventDefault();
    enterAt(next);
    next.focus();
  };
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function leastBy(items, measure) {
  return items.reduce((best, item) => (measure(item) < measure(best) ? item : best), items[0]);
}

// ---- The symbols that the map, the schedule and their keys share, as SVG path data.

const [INK, GREY, RED] = ["#1a1a1a", "#8a8f98", "#d0021b"];

function polygon(corners, turn) {
  return ([x, y], radius) => {
    const points = Array.from({ length: corners }, (_, index) => {
      const angle = 2 * Math.PI * (index / corners + turn);
      return [x + radius * Math.sin(angle), y - radius * Math.cos(angle)];
    });
    return `${lineData(points)}Z`;
  };
}

const MARKS = {
  pickup: polygon(3, 0),
  dropoff: polygon(3, 1 / 2),
  square: polygon(4, 1 / 8),
  diamond: polygon(4, 0),
  pentagon: polygon(5, 0),
  hexagon: polygon(6, 0),
  octagon: polygon(8, 1 / 16),
  ring: ([x, y], r) => `M${x - r},${y}a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`,
  cross: ([x, y], r) => `M${x - r},${y - r}l${2 * r},${2 * r}m0,${-2 * r}l${-2 * r},${2 * r}`,
};

function lineData(points) {
  return `M${points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ")}`;
}

function marksData(mark, points, radius) {
  return points.map((point) => MARKS[mark](point, radius)).join("");
}

function swatch(colour) {
  return svg("svg", { class: "swatch" }, svg("path", { d: MARKS.ring([7, 7], 5), fill: colour }));
}

function setUpKeys() {
  for (const key of document.querySelectorAll("[data-mark]")) {
    const radius = key.dataset.mark === "cross" ? 3.5 : 5.5;
    const path = svg("path", { d: MARKS[key.dataset.mark]([7, 7], radius) });
    key.prepend(svg("svg", { class: "swatch" }, path));
  }
}
