// The map: panning and zooming it, drawing what stands still, and finding what is pointed at.

// ---- Panning and zooming the map, by pointer, wheel, buttons and keys.

const map = byId("map");
const MARGIN = 36;
const CLOSEST = 300;
// A pointer that moves fewer pixels than this has clicked, not dragged.
const LEAST_DRAG = 4;

function toScreen([x, y]) {
  const { scale, left, top } = state.view;
  return [x * scale + left, y * scale + top];
}

function toMap([x, y]) {
  const { scale, left, top } = state.view;
  return [(x - left) / scale, (y - top) / scale];
}

function pixelOf(event) {
  const { left, top } = map.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

const mapMiddle = () => [map.clientWidth / 2, map.clientHeight / 2];

function isInView(point) {
  const [x, y] = toScreen(point);
  return x >= 0 && y >= 0 && x <= map.clientWidth && y <= map.clientHeight;
}

function boxAround(points) {
  const corner = (pick) => points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]);
  return [corner(Math.min), corner(Math.max)];
}

function scaleFor([low, high]) {
  const room = mapMiddle().map((half) => Math.max(2 * (half - MARGIN), MARGIN));
  return Math.min(room[0] / (high[0] - low[0]), room[1] / (high[1] - low[1]));
}

function place(point, [x, y], scale) {
  update({ view: { scale, left: x - point[0] * scale, top: y - point[1] * scale } });
}

function fit(box, closest = Infinity) {
  place(between(...box, 0.5), mapMiddle(), Math.min(scaleFor(box), closest));
}

function zoom(factor, pixel = mapMiddle()) {
  const limits = [scaleFor(plan.map.whole) / 4, scaleFor(plan.map.core) * CLOSEST];
  place(toMap(pixel), pixel, clamp(state.view.scale * factor, ...limits));
}

function pan(right, down) {
  const { scale, left, top } = state.view;
  update({ view: { scale, left: left + right, top: top + down } });
}

/** One pointer drags, and two pinch. */
function followPointers(onClick) {
  const pointers = new Map();
  let travelled = 0;
  map.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    map.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pixelOf(event));
    travelled = pointers.size > 1 ? Infinity : 0;
  });
  map.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), pixelOf(event)];
    if (!before) return;
    const other = [...pointers.values()].find((pixel) => pixel !== before);
    pointers.set(event.pointerId, now);
    travelled += distance(before, now);
    if (other) zoom(distance(now, other) / (distance(before, other) || 1), other);
    else pan(now[0] - before[0], now[1] - before[1]);
  });
  map.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < LEAST_DRAG) onClick(pixelOf(event));
  });
  map.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
}

function followWheelAndKeys() {
  const onWheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoom(Math.exp(-clamp(pixels, -200, 200) / 400), pixelOf(event));
  };
  map.addEventListener("wheel", onWheel, { passive: false });
  const actions = {
    ArrowLeft: () => pan(60, 0),
    ArrowRight: () => pan(-60, 0),
    ArrowUp: () => pan(0, 60),
    ArrowDown: () => pan(0, -60),
    "+": () => zoom(1.5),
    "=": () => zoom(1.5),
    "-": () => zoom(1 / 1.5),
    0: () => fit(plan.map.core),
    1: () => fit(plan.map.whole),
  };
  map.addEventListener("keydown", (event) => {
    if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  });
  for (const button of document.querySelectorAll("[data-key]")) {
    button.addEventListener("click", actions[button.dataset.key]);
  }
}

/** The same part of the map stays in view when the window changes. */
function followSize() {
  let [middle, fitting] = [mapMiddle(), scaleFor(plan.map.core)];
  new ResizeObserver(() => {
    const [centre, zoomed] = [toMap(middle), state.view.scale / fitting];
    [middle, fitting] = [mapMiddle(), scaleFor(plan.map.core)];
    place(centre, middle, zoomed * fitting);
  }).observe(map);
}

function setUpView(onClick) {
  followPointers(onClick);
  followWheelAndKeys();
  fit(plan.map.core);
  followSize();
  onChange(["sought"], () => {
    if (!state.sought.every(isInView)) fit(boxAround(state.sought), state.view.scale);
  });
}

// ---- What stands still on the map: streets, routes, stops and violations. It is one canvas, which
// stays quick with thousands of them.

const pen = byId("ground").getContext("2d");
const MOST_NAMED_STOPS = 40;
const FADED = 0.12;

function pathOf(lines) {
  const path = new Path2D();
  for (const line of lines) {
    path.moveTo(...line[0]);
    for (const [x, y] of line.slice(1)) path.lineTo(x, y);
  }
  return path;
}

const linesOf = (legs, hasRoad = true) =>
  legs.filter((leg) => leg.hasRoad === hasRoad).map((leg) => leg.line);
const streetsPath = pathOf(plan.map.streets);
const routePaths = new Map(fleet.map((vehicle) => [vehicle, pathOf(linesOf(vehicle.legs))]));
const roadlessPath = pathOf(fleet.flatMap((vehicle) => linesOf(vehicle.legs, false)));

function strokeOnMap(path, colour, width, dashes = []) {
  const { scale, left, top } = state.view;
  pen.save();
  pen.transform(scale, 0, 0, scale, left, top);
  pen.setLineDash(dashes.map((length) => length / scale));
  Object.assign(pen, { strokeStyle: colour, lineWidth: width / scale, lineJoin: "round" });
  pen.stroke(path);
  pen.restore();
}

function drawMarks(mark, points, radius, colour, face, width = 1.2) {
  const path = new Path2D(marksData(mark, points.filter(isInView).map(toScreen), radius));
  Object.assign(pen, { strokeStyle: colour, fillStyle: face, lineWidth: width });
  if (face) pen.fill(path);
  pen.stroke(path);
}

/** Grows as the map is enlarged and the stops draw apart. */
function markRadius() {
  const zoomed = state.view.scale / scaleFor(plan.map.core);
  const room = Math.min(map.clientWidth, map.clientHeight) * Math.sqrt(zoomed);
  return clamp(room / 13 / Math.sqrt(plan.riders.length + 1), 1.5, 6.5);
}

function drawStops(stops, colour, radius) {
  const placesOf = (some) => some.map((stop) => stop.at);
  const pickups = stops.filter((stop) => stop.boards);
  drawMarks("dropoff", placesOf(stops.filter((stop) => !stop.boards)), radius, colour, "white");
  drawMarks("pickup", placesOf(pickups), radius, colour, colour);
  drawTraits(pickups.map((stop) => stop.rider), radius, INK);
}

function drawTraits(riders, radius, colour) {
  plan.traits.forEach(({ mark }, trait) => {
    const places = riders.filter((rider) => rider.traits.includes(trait)).map((rider) => rider.pickup);
    drawMarks(mark, places, 1.5 * radius + 1.5, colour, null, 1);
  });
}

function drawUnserved(riders, radius, colour) {
  const places = riders.flatMap((rider) => [rider.pickup, rider.dropoff]);
  drawMarks("cross", places, 0.65 * radius, colour, null, radius / 4);
  drawTraits(riders, radius, colour);
}

/** Takes pairs of a point and its name, and leaves out a name that would cover an earlier one. */
function drawNames(names) {
  const taken = [];
  Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: INK, lineJoin: "round" });
  Object.assign(pen, { strokeStyle: "white", lineWidth: 3 });
  for (const [point, name] of names.filter(([point]) => isInView(point))) {
    const text = name.length > 14 ? `${name.slice(0, 13)}…` : name;
    const [[x, y], { width }] = [toScreen(point), pen.measureText(text)];
    const covers = (other) =>
      Math.abs(other.y - y) < 11 && other.x < x + width + 2 && x < other.x + other.width + 2;
    if (taken.some(covers)) continue;
    taken.push({ x, y, width });
    pen.strokeText(text, x + 8, y - 6);
    pen.fillText(text, x + 8, y - 6);
  }
}

const namesOf = (riders) =>
  riders.flatMap((rider) => [[rider.pickup, rider.id], [rider.dropoff, rider.id]]);

function drawEveryone(opacity) {
  const [radius, { layers }] = [markRadius(), state];
  pen.globalAlpha = opacity * clamp(radius / 7, 0.25, 0.8);
  if (layers.routes) routePaths.forEach((path, { colour }) => strokeOnMap(path, colour, 0.6 + radius / 5));
  pen.globalAlpha = opacity * clamp(radius / 5, 0.5, 1);
  if (layers.unserved) drawUnserved(unserved, radius, GREY);
  if (layers.routes) drawMarks("square", fleet.map(({ start }) => start), 0.8 * radius, INK, INK);
  if (layers.stops) for (const { stops, colour } of fleet) drawStops(stops, colour, radius);
  pen.globalAlpha = 1;
}

function drawVehicle(vehicle, rider) {
  if (vehicle.legs.length) {
    strokeOnMap(routePaths.get(vehicle), "white", 5);
    strokeOnMap(routePaths.get(vehicle), vehicle.colour, rider ? 1.5 : 2.5);
  }
  drawMarks("square", [vehicle.start], 5.5, INK, INK);
  drawStops(vehicle.stops, vehicle.colour, rider || vehicle.stops.length > 60 ? 4 : 6);
  if (!rider) drawNames(vehicle.stops.map((stop) => [stop.at, stop.rider.id]));
}

function drawRider(rider) {
  strokeOnMap(pathOf([[rider.pickup, rider.dropoff]]), INK, 1, [2, 4]);
  if (rider.vehicle) {
    strokeOnMap(pathOf(linesOf(rideOf(rider))), rider.vehicle.colour, 4.5);
    drawStops(rider.stops, rider.vehicle.colour, 8);
  } else {
    drawUnserved([rider], 9, INK);
  }
  drawNames([[rider.pickup, "pickup"], [rider.dropoff, "drop-off"]]);
}

function drawViolations(violations) {
  const places = violations.map((violation) => violation.at).filter(Boolean);
  strokeOnMap(roadlessPath, RED, 2, [6, 4]);
  drawMarks("ring", places, places.length > 30 ? 2 * markRadius() : 13, RED, null, 1.8);
}

function showScale() {
  const { distancePerUnit, unit } = plan.map;
  if (!distancePerUnit) return;
  const perPixel = distancePerUnit / state.view.scale;
  const length = roundNumber(50 * perPixel);
  byId("scale").style.width = `${length / perPixel}px`;
  byId("scale").textContent = `${showNumber(length)} ${unit}`;
}

function drawGround() {
  pen.canvas.width = map.clientWidth * devicePixelRatio;
  pen.canvas.height = map.clientHeight * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  const { vehicle, rider } = inFocus();
  const zoomed = state.view.scale / scaleFor(plan.map.core);
  strokeOnMap(streetsPath, "#d5d8dd", clamp(0.8 * Math.sqrt(zoomed), 0.6, 5));
  drawEveryone(vehicle || rider ? FADED : 1);
  if (vehicle) drawVehicle(vehicle, rider);
  if (rider) drawRider(rider);
  if (!vehicle && !rider) {
    const shown = plan.riders.filter((each) => state.layers[each.vehicle ? "stops" : "unserved"]);
    const names = namesOf(shown).filter(([point]) => isInView(point));
    if (names.length <= MOST_NAMED_STOPS) drawNames(names);
  }
  drawViolations((rider ?? vehicle ?? plan).violations);
  showScale();
}

function setUpGround() {
  onChange(["view", "selected", "layers"], drawGround);
  for (const box of document.querySelectorAll("[data-layer]")) {
    box.addEventListener("change", () => {
      update({ layers: { ...state.layers, [box.dataset.layer]: box.checked } });
    });
  }
}

// ---- What lies under the pointer on the map.

// In pixels.
const [REACH, REACH_OF_LINES] = [9, 4];

/** A vehicle comes before a rider's stop, and that before a route. */
function subjectAt(pixel) {
  const point = toMap(pixel);
  const pixelsTo = (place) => distance(place, point) * state.view.scale;
  const focus = inFocus();

  const toVehicle = (vehicle) => pixelsTo(situation(vehicle, state.time).ahead[0]);
  const shown = fleet.filter((vehicle) => vehicle === focus.vehicle || isOut(vehicle, state.time));
  const vehicle = leastBy(shown.filter((each) => toVehicle(each) <= vehicleRadius() + 2), toVehicle);
  if (vehicle) return { subject: vehicle };

  const toRider = (rider) => Math.min(pixelsTo(rider.pickup), pixelsTo(rider.dropoff));
  const near = plan.riders.filter((rider) => toRider(rider) <= REACH && isDrawn(rider, focus));
  if (near.length) {
    // Of those who share a place, such as a station, the one who is there next or was just there.
    const nearest = toRider(leastBy(near, toRider));
    const here = near.filter((rider) => toRider(rider) < nearest + 0.5);
    const timeAway = (rider) => Math.abs((rider.stops[0]?.start ?? rider.opens) - state.time);
    const note = here.length > 1 ? `One of ${here.length} riders at this place.` : "";
    return { subject: leastBy(here, timeAway), note };
  }

  const routes = focus.vehicle ? [focus.vehicle] : state.layers.routes ? fleet : [];
  const reach = REACH_OF_LINES / state.view.scale;
  return { subject: routes.findLast(({ legs }) => legs.some(({ line }) => passes(line, point, reach))) };
}

function isDrawn(rider, focus) {
  if (focus.vehicle) return rider.vehicle === focus.vehicle;
  const isOnLayer = state.layers[rider.vehicle ? "stops" : "unserved"];
  return isOnLayer || rider === focus.rider || rider.violations.length || isWaiting(rider, state.time);
}

function passes(line, point, reach) {
  return line.slice(1).some((to, index) => {
    const from = line[index];
    const [across, down] = [to[0] - from[0], to[1] - from[1]];
    const along = (point[0] - from[0]) * across + (point[1] - from[1]) * down;
    const share = clamp(along / (across ** 2 + down ** 2 || 1), 0, 1);
    return distance(between(from, to, share), point) <= reach;
  });
}

function selectAt(pixel) {
  update({ selected: subjectAt(pixel).subject ?? null });
}

function setUpPointing() {
  map.addEventListener("pointermove", (event) => {
    const { subject, note } = event.buttons ? {} : subjectAt(pixelOf(event));
    map.classList.toggle("pointing", Boolean(subject));
    showTip(event, subject, { note });
  });
  map.addEventListener("pointerleave", hideTip);
  onChange(["view", "selected", "time"], hideTip);
}
