// The schedule: a bar per vehicle, as thick as its load, with idling, cleaning and violations.

const schedule = byId("schedule");
const ROW_HEIGHT = fleet.length <= 12 || plan.traits.length ? 34 : 20;
// Pixels before the first departure and after the last finish.
const INSET = 14;
const MOST_STRETCH = 256;
const fullest = fleet.flatMap(({ stops }) => stops).reduce((most, { load }) => Math.max(most, load), 1);

let [stretch, pixelsPerTime] = [1, 1];
const xOf = (time) => INSET + time * pixelsPerTime;

function boxData(begin, end, height) {
  const top = (ROW_HEIGHT - height) / 2;
  return end > begin ? `M${xOf(begin)},${top}H${xOf(end)}v${height}H${xOf(begin)}Z` : "";
}

function barParts(vehicle) {
  const { stops, departure, finish, violations } = vehicle;
  const full = ROW_HEIGHT * (plan.traits.length ? 0.5 : 0.75);
  const onBar = (time) => [xOf(time), ROW_HEIGHT / 2];
  const loaded = (stop) =>
    boxData(stop.start, stops[stop.index + 1]?.start ?? finish, (full * stop.load) / fullest);
  const marks = (mark, boards) => {
    const points = stops.filter((stop) => stop.boards === boards).map((stop) => onBar(stop.start));
    const hasRoom = (finish - departure) * pixelsPerTime > 7 * stops.length;
    return hasRoom ? marksData(mark, points, ROW_HEIGHT / 8 + 0.5) : "";
  };
  const timed = violations.filter(({ moment }) => moment !== null);
  const overdue = ({ due, moment }) => (due === null ? "" : boxData(due, moment, 2));
  const late = ({ start, lateness }) =>
    lateness ? `M${xOf(start - lateness)},${ROW_HEIGHT - 2}H${xOf(start)}V${ROW_HEIGHT / 2}` : "";
  return {
    idling: stops.map((stop) => boxData(stop.arrival, stop.start, full)).join(""),
    out: boxData(departure, finish, 1.5),
    load: stops.map(loaded).join(""),
    cleaning: stops.map((stop) => boxData(stop.end, stop.leave, full)).join(""),
    dropoff: marks("dropoff", false),
    pickup: marks("pickup", true),
    trait: stops.filter((stop) => stop.boards).map(traitData).join(""),
    late: stops.map(late).join(""),
    overdue: timed.map(overdue).join(""),
    violation: marksData("ring", timed.map(({ moment }) => onBar(moment)), 7),
  };
}

/** Above the bar: the rider's marks, and a line for as long as they are aboard. */
function traitData({ rider, start }) {
  if (!rider.traits.length) return "";
  const [from, to] = [start, rider.stops.at(-1).start].map((time) => [xOf(time), 5]);
  const marks = rider.traits.map((trait, index) =>
    MARKS[plan.traits[trait].mark]([from[0] + 8 * index, from[1]], 4),
  );
  return marks.join("") + lineData([[Math.min(from[0] + 8 * marks.length - 4, to[0]), 5], to]);
}

function scheduleRow(vehicle) {
  const bar = svg("svg", { height: ROW_HEIGHT, color: vehicle.colour });
  const name = html("button", { title: vehicle.id, onclick: () => visit(vehicle) }, vehicle.id);
  const under = (event) => {
    const x = event.clientX - bar.getBoundingClientRect().left;
    const pixelsTo = (stop) => Math.abs(xOf(stop.start) - x);
    const stop = leastBy(vehicle.stops.filter((each) => pixelsTo(each) <= 3), pixelsTo);
    const time = stop?.start ?? clamp((x - INSET) / pixelsPerTime, 0, plan.time.span);
    return { subject: stop?.rider ?? vehicle, time };
  };
  bar.addEventListener("pointermove", (event) => showTip(event, under(event).subject, under(event)));
  bar.addEventListener("pointerleave", hideTip);
  bar.addEventListener("click", (event) => {
    const { subject, time } = under(event);
    update({ selected: subject, time, sought: pointsOf(subject) });
  });
  return { vehicle, bar, name, element: html("div", { class: "row" }, name, bar) };
}

const nameWidth = () => byId("corner").offsetWidth;

function drawSchedule(rows) {
  if (!schedule.clientWidth) return;
  const width = (schedule.clientWidth - nameWidth()) * stretch;
  pixelsPerTime = (width - 2 * INSET) / plan.time.span;
  byId("sheet").style.width = `${width + nameWidth()}px`;
  const longest = plan.time.secondsPerUnit ? 8 : showTime(plan.time.span).length;
  const ticks = roundTimes(Math.max(7 * longest, 56) / pixelsPerTime).map(({ time, label }) =>
    svg("g", { transform: `translate(${xOf(time)})` }, svg("text", { y: 14 }, label), svg("path", { d: "M0,18v6" })),
  );
  byId("axis").replaceChildren(...ticks);
  for (const { vehicle, bar } of rows) {
    const parts = Object.entries(barParts(vehicle)).filter(([, d]) => d);
    bar.replaceChildren(...parts.map(([name, d]) => svg("path", { class: name, d })));
  }
  moveCursor();
}

/** A stretched schedule scrolls along with the time. */
function moveCursor() {
  const [x, room] = [xOf(state.time), schedule.clientWidth - nameWidth()];
  byId("cursor").style.transform = `translateX(${x}px)`;
  if (x < schedule.scrollLeft || x > schedule.scrollLeft + room) schedule.scrollLeft = x - room / 3;
}

function markSelectedRow(rows) {
  for (const { vehicle, name, element } of rows) {
    const isSelected = vehicle === inFocus().vehicle;
    name.setAttribute("aria-pressed", isSelected);
    if (!isSelected) continue;
    const lowest = element.offsetTop + ROW_HEIGHT - schedule.clientHeight;
    schedule.scrollTop = clamp(schedule.scrollTop, lowest, element.offsetTop - byId("axis").clientHeight);
  }
}

function setUpSchedule() {
  const rows = fleet.map(scheduleRow);
  fill(byId("rows"), {}, rows.map((row) => row.element));
  walkByArrows(byId("rows"));
  const letters = fleet.reduce((most, { id }) => Math.max(most, id.length), 3);
  schedule.style.setProperty("--name-width", `${Math.min(letters, 14) + 3}ch`);
  for (const button of document.querySelectorAll("[data-stretch]")) {
    button.addEventListener("click", () => {
      stretch = clamp(stretch * Number(button.dataset.stretch), 1, MOST_STRETCH);
      drawSchedule(rows);
    });
  }
  // The details take room from the schedule, which may push the selected row out of sight.
  new ResizeObserver(() => {
    drawSchedule(rows);
    markSelectedRow(rows);
  }).observe(schedule);
  onChange(["time"], moveCursor);
  onChange(["selected"], () => markSelectedRow(rows));
}
