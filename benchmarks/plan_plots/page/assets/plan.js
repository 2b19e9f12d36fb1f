// What all parts read: the plan, the reader's choices, and the clock.

// ---- The plan that document.py wrote into the page, and what its vehicles do at a given time.
// Times count from the first departure. A point is [x, y] in map units, with y downwards.

const plan = JSON.parse(byId("plan").textContent);
const fleet = plan.vehicles.filter((vehicle) => vehicle.legs.length);

// Positions in the lists become the objects themselves.
for (const rider of plan.riders) Object.assign(rider, { kind: "rider", stops: [], violations: [] });
for (const vehicle of plan.vehicles) {
  Object.assign(vehicle, { kind: "vehicle", violations: [] });
  vehicle.stops.forEach((stop, index) => {
    const rider = plan.riders[stop.rider];
    Object.assign(stop, { index, vehicle, rider, at: stop.boards ? rider.pickup : rider.dropoff });
    rider.stops.push(stop);
    rider.vehicle ??= vehicle;
  });
}
for (const violation of plan.violations) {
  violation.kind = "violation";
  violation.vehicle = plan.vehicles[violation.vehicle];
  violation.rider = plan.riders[violation.rider];
  for (const party of [violation.vehicle, violation.rider]) party?.violations.push(violation);
}
const unserved = plan.riders.filter((rider) => !rider.vehicle);

/**
 * What a vehicle does at `time`, at or for which stop, and with what load.
 * The load counts seats, and some of the `people` aboard may take none.
 * `ahead` is what is left of its leg: a line whose first point is the vehicle's place.
 */
function situation(vehicle, time) {
  let last = { leave: vehicle.departure, load: 0, people: 0 };
  const doing = (activity, ahead, stop) => {
    return { activity, ahead, stop, load: last.load, people: last.people };
  };
  const driving = ({ line }, arrival, stop) =>
    doing("driving", restOf(line, (time - last.leave) / (arrival - last.leave)), stop);

  if (time < vehicle.departure) return doing("not yet out", [vehicle.start]);
  if (vehicle.drives) {
    // Its record tells where it is.
    last = vehicle.stops.findLast((stop) => stop.start <= time) ?? last;
    if (time < last.end) return doing("at a stop", [last.at], last);
    const next = vehicle.stops[(last.index ?? -1) + 1];
    const { line, leave, arrive, arrives } = vehicle.drives.findLast((each) => each.leave <= time) ?? {};
    if (time < arrive) {
      const activity = arrives || last.people ? "driving" : "repositioning";
      return doing(activity, restOf(line, (time - leave) / (arrive - leave)), next);
    }
    const here = [line?.at(-1) ?? vehicle.start];
    if (time < last.leave) return doing("cleaning", here, last);
    return doing(isOut(vehicle, time) ? "idling" : "finished", here, next);
  }
  for (const stop of vehicle.stops) {
    if (time < stop.arrival) return driving(vehicle.legs[stop.index], stop.arrival, stop);
    if (time < stop.start) return doing("idling", [stop.at], stop);
    last = stop;
    if (time < stop.end) return doing("at a stop", [stop.at], stop);
    if (time < stop.leave) return doing("cleaning", [stop.at], stop);
  }
  const lastLeg = vehicle.legs.at(-1);
  if (time >= vehicle.finish) return doing("finished", [lastLeg.line.at(-1)]);
  return vehicle.legs.length > vehicle.stops.length
    ? driving(lastLeg, vehicle.finish)
    : doing("at a stop", [last.at], last);
}

const isOut = (vehicle, time) =>
  vehicle.departure <= time && time < Math.max(vehicle.finish, vehicle.drives?.at(-1)?.arrive ?? 0);
// In a live run a request shows from when it is known: until its pickup, or until that is too late.
const isWaiting = (rider, time) =>
  (plan.isLive ? rider.known <= time : rider.waits && rider.opens <= time) && time < rider.stops[0]?.start;
const isDeclined = (rider, time) => plan.isLive && rider.known <= time && time < rider.closes;
const isAboard = (rider, time) => rider.stops[0]?.start <= time && time < rider.stops.at(-1).start;

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const between = (a, b, share) => [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];

/** The line without the first `share` of its length. */
function restOf(line, share) {
  const lengths = line.slice(1).map((point, index) => distance(line[index], point));
  let toGo = share * lengths.reduce((sum, length) => sum + length, 0);
  for (const [index, length] of lengths.entries()) {
    if (toGo < length) {
      return [between(line[index], line[index + 1], toGo / length), ...line.slice(index + 1)];
    }
    toGo -= length;
  }
  return [line.at(-1)];
}

/** The legs that a rider spends aboard. */
function rideOf(rider) {
  const own = rider.stops.filter((stop) => stop.vehicle === rider.vehicle);
  return own.length ? rider.vehicle.legs.slice(own[0].index + 1, own.at(-1).index + 1) : [];
}

// ---- What the reader has chosen. The parts of the page meet only here.

const state = {
  time: 0,
  // A vehicle, a rider, a violation, or null.
  selected: null,
  // From map units to pixels: x * scale + left, y * scale + top.
  view: { scale: 1, left: 0, top: 0 },
  // Points that the map is asked to bring into view.
  sought: [],
  // A live run begins with a bare map, as the layers would give the future away.
  layers: { routes: !plan.isLive, stops: !plan.isLive, unserved: !plan.isLive },
  filter: "",
};

const listeners = [];

function onChange(keys, listener) {
  listeners.push({ keys, listener });
}

function update(changes) {
  Object.assign(state, changes);
  for (const { keys, listener } of listeners) if (keys.some((key) => key in changes)) listener();
}

function setTime(time) {
  update({ time: clamp(time, 0, plan.time.span) });
}

/** Selects something from a list, and goes to when and where it can be seen. */
function visit(subject) {
  const isDriven = subject.kind === "vehicle" && subject.stops.length;
  if (isDriven && !isOut(subject, state.time)) setTime(subject.departure);
  if (subject.kind === "rider" && subject.vehicle) setTime(subject.stops[0].start);
  if (subject.kind === "violation" && subject.moment !== null) setTime(subject.moment);
  update({ selected: subject, sought: pointsOf(subject) });
}

function pointsOf(subject) {
  const onLegs = (legs) => legs.flatMap((leg) => leg.line);
  if (subject.kind === "vehicle") return [subject.start, ...onLegs(subject.legs)];
  if (subject.kind === "rider") return [subject.pickup, subject.dropoff, ...onLegs(rideOf(subject))];
  return subject.at ? [subject.at] : [];
}

/** The vehicle and the rider that the selection concerns; either may be undefined. */
function inFocus() {
  const { selected } = state;
  return {
    vehicle: selected?.kind === "vehicle" ? selected : selected?.vehicle,
    rider: selected?.kind === "rider" ? selected : selected?.rider,
  };
}

// ---- Times as people read them, and round steps of time.

const DAY = 86400;
const ROUND_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];

/** The least of 1, 2, 5, 10, 20 and so on, or their fractions, that reaches `least`. */
function roundNumber(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((number) => number >= least);
}

function roundStep(least) {
  const { secondsPerUnit } = plan.time;
  if (!secondsPerUnit) return roundNumber(least);
  const seconds = least * secondsPerUnit;
  const step = ROUND_SECONDS.find((each) => each >= seconds) ?? DAY * roundNumber(seconds / DAY);
  return step / secondsPerUnit;
}

const showNumber = (number) => String(Number(number.toPrecision(12)));

function showStep(step) {
  const { secondsPerUnit, unit } = plan.time;
  if (!secondsPerUnit) return `${showNumber(step)} ${unit}`.trim();
  const seconds = Math.round(step * secondsPerUnit);
  const [size, name] = [[3600, "h"], [60, "min"], [1, "s"]].find(([size]) => seconds >= size);
  return `${seconds / size} ${name}`;
}

/** The date is empty unless the plan has several days. Hours then run past 24 as in timetables. */
function onTheClock(time) {
  const { origin, secondsPerUnit, firstDay } = plan.time;
  const seconds = Math.round((origin + time) * secondsPerUnit);
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60];
  if (firstDay) parts[0] %= 24;
  const date = firstDay && new Date(Date.parse(firstDay) + 1000 * seconds).toJSON()?.slice(0, 10);
  return [date ?? "", parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":")];
}

function showTime(time) {
  const { origin, secondsPerUnit, unit } = plan.time;
  const parts = secondsPerUnit ? onTheClock(time) : [(origin + time).toFixed(2), unit];
  return parts.join(" ").trim();
}

/** Round times over the whole plan, at least `gap` apart, each with a short label. */
function roundTimes(gap) {
  const { origin, span, secondsPerUnit } = plan.time;
  const step = roundStep(gap);
  const first = Math.ceil(origin / step);
  const count = Math.floor((origin + span) / step) - first + 1;
  return Array.from({ length: count }, (_, index) => {
    const time = (first + index) * step - origin;
    if (!secondsPerUnit) return { time, label: showNumber(origin + time) };
    const [date, clock] = onTheClock(time);
    const short = step * secondsPerUnit < 59 ? clock : clock.slice(0, -3);
    return { time, label: date && clock === "00:00:00" ? date.slice(5) : short };
  });
}
