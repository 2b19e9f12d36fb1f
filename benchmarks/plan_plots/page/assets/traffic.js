// Playing the plan: the moving vehicles, and the slider that sets the time.

// ---- What moves on the map: the vehicles, the legs ahead of them, and the riders who wait.

const MOST_NAMED_VEHICLES = 12;
const vehicleRadius = () => clamp(Math.max(1.5 * markRadius() + 1, 32 / Math.sqrt(fleet.length)), 4, 10);

function vehicleFigure(vehicle) {
  const ahead = svg("path", { class: "ahead" });
  const [nose, body] = [svg("path", { class: "nose" }), svg("circle")];
  const [load, name] = [svg("text", { class: "load" }), svg("text", { class: "name" }, vehicle.id)];
  const marker = svg("g", { class: "vehicle", "data-vehicle": vehicle.id }, nose, body, load, name);
  for (const part of [ahead, marker]) part.setAttribute("color", vehicle.colour);
  return { vehicle, ahead, marker, nose, body, load, name };
}

function moveFigure({ vehicle, ahead, marker, nose, body, load, name }, focus, usualRadius) {
  const now = situation(vehicle, state.time);
  const line = now.ahead.map(toScreen);
  const [[x, y], next] = line;
  const radius = vehicle === focus ? 11 : usualRadius;
  const isFaded = Boolean(focus) && vehicle !== focus;
  marker.setAttribute("transform", `translate(${x} ${y})`);
  marker.classList.toggle("empty", !now.people);
  marker.classList.toggle("off", vehicle !== focus && !isOut(vehicle, state.time));
  for (const part of [ahead, marker]) part.classList.toggle("faded", isFaded);
  ahead.classList.toggle("repositioning", now.activity === "repositioning");
  ahead.setAttribute("d", next ? lineData(line) : "");
  ahead.setAttribute("stroke-width", radius / 3);
  body.setAttribute("r", radius);
  nose.setAttribute("d", next ? noseData(Math.atan2(next[1] - y, next[0] - x), radius) : "");
  load.textContent = now.people && radius >= 7 ? now.people : "";
  name.setAttribute("y", radius + 12);
  name.classList.toggle("off", vehicle !== focus && fleet.length > MOST_NAMED_VEHICLES);
}

function noseData(heading, radius) {
  const at = (turn, length) => [Math.cos(heading + turn) * length, Math.sin(heading + turn) * length];
  return `${lineData([at(-0.8, radius), at(0, 1.8 * radius), at(0.8, radius)])}Z`;
}

function setUpTraffic() {
  const figures = fleet.map(vehicleFigure);
  const [waiting, declined] = ["waiting", "declined"].map((name) => svg("path", { class: name }));
  const parts = ["ahead", "marker"].map((part) => figures.map((figure) => figure[part]));
  fill(byId("traffic"), {}, [declined, waiting, ...parts]);
  onChange(["time", "view", "selected"], () => {
    const [focus, radius] = [inFocus().vehicle, vehicleRadius()];
    for (const figure of figures) moveFigure(figure, focus, radius);
    const places = plan.riders
      .filter((rider) => isWaiting(rider, state.time) && (!focus || rider.vehicle === focus))
      .map((rider) => toScreen(rider.pickup));
    waiting.setAttribute("d", marksData("ring", places, focus ? 11 : radius));
    const refused = focus ? [] : unserved.filter((rider) => isDeclined(rider, state.time));
    declined.setAttribute("d", marksData("cross", refused.map(({ pickup }) => toScreen(pickup)), radius / 2));
  });
}

// ---- The time slider, playing, and the count of who does what.

const [slider, speed, playButton] = ["time", "speed", "play"].map(byId);
// Each speed plays the whole plan in at most this many seconds.
const PLAY_SECONDS = [6000, 1500, 400, 100, 25];
const USUAL_PLAY_SECONDS = 100;

let nextFrame = null;

function play() {
  if (state.time >= plan.time.span) setTime(0);
  let before;
  const advance = (now) => {
    // A tab that was hidden goes on where it was.
    const seconds = Math.min((now - (before ?? now)) / 1000, 0.5);
    before = now;
    setTime(state.time + seconds * Number(speed.value));
    if (state.time < plan.time.span) nextFrame = requestAnimationFrame(advance);
    else pause();
  };
  nextFrame = requestAnimationFrame(advance);
  playButton.textContent = "Pause";
}

function pause() {
  cancelAnimationFrame(nextFrame);
  nextFrame = null;
  playButton.textContent = "Play";
}

function census(time) {
  const counts = {
    "vehicles out": fleet.filter((vehicle) => isOut(vehicle, time)),
    "riders aboard": plan.riders.filter((rider) => isAboard(rider, time)),
    waiting: plan.riders.filter((rider) => isWaiting(rider, time)),
  };
  return Object.entries(counts).map(([label, { length }]) =>
    html("span", {}, `${label} `, html("b", {}, String(length))),
  );
}

function showMoment() {
  slider.value = state.time;
  slider.setAttribute("aria-valuetext", showTime(state.time));
  byId("now").textContent = showTime(state.time);
  byId("census").replaceChildren(...census(state.time));
}

function setUpPlayer() {
  const { span } = plan.time;
  for (const step of new Set(PLAY_SECONDS.map((seconds) => roundStep(span / seconds)))) {
    speed.append(html("option", { value: step }, `${showStep(step)} per s`));
  }
  speed.value = roundStep(span / USUAL_PLAY_SECONDS);
  slider.max = span;
  // A label that grew would shorten the slider under the pointer.
  byId("now").style.minWidth = `${showTime(span).length}ch`;
  slider.addEventListener("input", () => setTime(slider.valueAsNumber));
  slider.addEventListener("keydown", (event) => {
    const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    setTime(state.time + direction * Number(speed.value));
  });
  playButton.addEventListener("click", () => (nextFrame === null ? play() : pause()));
  onChange(["time"], showMoment);
}
