// The panels beside the map: the tabs with their tables, and the details of what is selected.

// ---- A vehicle, a rider or a violation in words: for the tip at the pointer and for the details.

const TITLES = { vehicle: "Vehicle", rider: "Rider" };

function heading(subject) {
  if (subject.kind === "violation") return ["Violation"];
  const colour = subject.colour ?? subject.vehicle?.colour ?? GREY;
  return [swatch(colour), `${TITLES[subject.kind]} ${subject.id}`];
}

function factList({ facts }) {
  const pairs = Object.entries(facts).map(([label, [text]]) =>
    html("div", { class: text.length > 28 ? "long" : "" }, html("dt", {}, label), html("dd", {}, text)),
  );
  return html("dl", { class: "facts" }, pairs);
}

function faults(subject) {
  const own = subject.violations ?? [subject];
  const lines = own.slice(0, 3).map((violation) => violation.text);
  if (own.length > 3) lines.push(`and ${own.length - 3} more violations`);
  return lines.map((line) => html("p", { class: "fault" }, line));
}

/** A sentence on what a vehicle or a served rider does at `time`; empty for anything else. */
function doingAt(subject, time) {
  if (!subject.stops?.length) return "";
  const words = subject.kind === "vehicle" ? vehicleAt(subject, time) : riderAt(subject, time);
  return `At ${showTime(time)}: ${words}`;
}

function vehicleAt(vehicle, time) {
  const { activity, stop, load, people } = situation(vehicle, time);
  if (!isOut(vehicle, time)) return activity;
  const goal = stop && `the ${stop.boards ? "pickup" : "drop-off"} of ${stop.rider.id}`;
  const words = {
    driving: `driving to ${goal ?? "its end"}`,
    repositioning: "repositioning",
    idling: `idling before ${goal ?? "it goes on"}`,
    "at a stop": `at ${goal}`,
    cleaning: `cleaning after ${goal}`,
  };
  const aboard = people === load ? "" : ` and ${people} ${people === 1 ? "person" : "people"} aboard`;
  return `${words[activity]}, ${people ? `with a load of ${load}${aboard}` : "empty"}`;
}

function riderAt(rider, time) {
  if (isWaiting(rider, time)) return "waiting";
  if (isAboard(rider, time)) return "aboard";
  return time < rider.stops[0].start ? "not yet due" : "dropped off";
}

/** Shows the facts of `subject` beside the pointer, or hides the tip if there is no subject. */
function showTip(event, subject, { time = state.time, note = "" } = {}) {
  const tip = byId("tip");
  tip.hidden = !subject;
  if (!subject) return;
  const notes = [doingAt(subject, time), note].filter(Boolean).map((text) => html("p", {}, text));
  tip.replaceChildren(html("h2", {}, heading(subject)), ...notes, ...faults(subject), factList(subject));
  const { clientWidth, clientHeight } = document.documentElement;
  const beside = (at, size, room) => Math.max(at + size + 20 < room ? at + 16 : at - size - 16, 4);
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, clientWidth)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, clientHeight)}px`;
}

const hideTip = () => showTip(null, null);

// ---- The tabs, and their tables of riders, vehicles and violations, which sort and filter.

const FIRST_ROWS = 200;
const LISTED = { riders: plan.riders, vehicles: plan.vehicles, unserved, violations: plan.violations };
const { compare: compareTexts } = new Intl.Collator("en", { numeric: true });

/** A fact is its text and, if it is a quantity, its value. */
const factOf = (subject, column) => subject.facts[column] ?? [""];

/** Those who lack the fact come last in either direction. */
function sortedBy(subjects, factIn, direction) {
  return [...subjects].sort((first, second) => {
    const [[a, aValue], [b, bValue]] = [factIn(first), factIn(second)];
    if (!a || !b) return Number(!a) - Number(!b);
    return direction * (aValue === undefined ? compareTexts(a, b) : aValue - bValue);
  });
}

function matchesFilter(subject) {
  const texts = Object.values(subject.facts).filter((fact) => fact.length === 1).flat();
  return [subject.id ?? subject.text, ...texts].some((text) => text.toLowerCase().includes(state.filter));
}

function listRow(subject, columns) {
  const colour = subject.kind !== "violation" && (subject.colour ?? subject.vehicle?.colour ?? GREY);
  const name = html("button", { class: "link" }, colour && swatch(colour), subject.id ?? subject.text);
  const cells = columns.map((column) => {
    const [text, value] = factOf(subject, column);
    return html("td", { class: value === undefined ? "" : "number" }, text);
  });
  return html("tr", { onclick: () => visit(subject) }, html("td", {}, name), cells);
}

function setUpList(holder) {
  const subjects = LISTED[holder.dataset.list];
  const [nameColumn, ...wanted] = plan.columns[holder.dataset.list];
  const columns = wanted.filter((column) => subjects.some(({ facts }) => column in facts));
  const [body, footer] = [html("tbody"), html("p", { class: "note" })];
  let [ordered, shown, most] = [subjects, [], FIRST_ROWS];

  const markSelected = () =>
    shown.forEach((each, row) => body.rows[row].classList.toggle("selected", each === state.selected));
  const showRows = () => {
    const matches = ordered.filter(matchesFilter);
    shown = matches.slice(0, most);
    body.replaceChildren(...shown.map((subject) => listRow(subject, columns)));
    const showMore = () => {
      most *= 5;
      showRows();
    };
    footer.replaceChildren(`${shown.length} of ${subjects.length} shown. `);
    if (matches.length > most) footer.append(html("button", { onclick: showMore }, "Show more"));
    walkByArrows(body);
    markSelected();
  };
  const headings = [nameColumn, ...columns].map((column, index) => {
    const factIn = (subject) => (index ? factOf(subject, column) : [subject.id ?? subject.text]);
    const sort = () => {
      const isAscending = cell.getAttribute("aria-sort") !== "ascending";
      for (const each of headings) each.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", isAscending ? "ascending" : "descending");
      ordered = sortedBy(subjects, factIn, isAscending ? 1 : -1);
      showRows();
    };
    const isNumber = subjects.some((subject) => factIn(subject).length > 1);
    const cell = html("th", { class: isNumber ? "number" : "" }, html("button", { onclick: sort }, column));
    return cell;
  });

  const head = html("thead", {}, html("tr", {}, headings));
  walkByArrows(head, ["ArrowLeft", "ArrowRight"]);
  holder.append(html("table", {}, head, body), footer);
  onChange(["filter"], showRows);
  onChange(["selected"], markSelected);
}

function setUpTabs() {
  const tabs = [...byId("tabs").children];
  const open = (chosen) => {
    for (const tab of tabs) {
      const panel = byId(tab.getAttribute("aria-controls"));
      tab.setAttribute("aria-selected", tab === chosen);
      panel.hidden = tab !== chosen;
      if (tab === chosen) byId("filter").hidden = !panel.querySelector("[data-list]");
    }
  };
  for (const tab of tabs) for (const type of ["click", "focus"]) tab.addEventListener(type, () => open(tab));
  walkByArrows(byId("tabs"), ["ArrowLeft", "ArrowRight"]);
  open(tabs[0]);
  document.querySelectorAll("[data-list]").forEach(setUpList);
  byId("filter").addEventListener("input", ({ target }) => {
    update({ filter: target.value.trim().toLowerCase() });
  });
}

// ---- The selected vehicle, rider or violation, with links to those whom it concerns.

function link(subject, text = subject.id) {
  const follow = () => {
    visit(subject);
    // The link itself is gone, and the keyboard would start again from the top of the page.
    byId("details").focus({ preventScroll: true });
  };
  return html("button", { class: "link", onclick: follow }, text);
}

function stopTable({ stops }) {
  const optional = ["idling", "cleaning", "late"].filter((key) => stops.some((stop) => stop.words[key]));
  const counts = stops.some(({ load, people }) => load !== people) ? ["load", "people"] : ["load"];
  const headings = ["time", "stop", "rider", ...counts, ...optional];
  const rows = stops.map((stop) => {
    const cells = [
      ...[stop.words.time, stop.boards ? "pickup" : "drop-off", link(stop.rider)],
      ...counts.map((key) => String(stop[key])),
      ...optional.map((key) => stop.words[key]),
    ];
    return html("tr", {}, cells.map((cell) => html("td", {}, cell)));
  });
  const head = html("thead", {}, html("tr", {}, headings.map((text) => html("th", {}, text))));
  const body = html("tbody", {}, rows);
  walkByArrows(body);
  return html("table", {}, head, body);
}

function showDetails() {
  const { selected } = state;
  byId("details").hidden = !selected;
  if (!selected) return;
  const others = [selected.rider, selected.vehicle].filter(Boolean);
  byId("details-title").replaceChildren(...heading(selected));
  byId("details-links").replaceChildren(...others.map((each) => link(each, `${each.kind} ${each.id}`)));
  byId("details-body").replaceChildren(...faults(selected), factList(selected));
  if (selected.kind === "vehicle" && selected.stops.length) byId("details-body").append(stopTable(selected));
  byId("details").scrollTop = 0;
}

function setUpDetails() {
  const deselect = () => update({ selected: null });
  byId("deselect").addEventListener("click", deselect);
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") deselect();
  });
  onChange(["selected"], showDetails);
  onChange(["selected", "time"], () => {
    byId("details-now").textContent = state.selected ? doingAt(state.selected, state.time) : "";
  });
}
