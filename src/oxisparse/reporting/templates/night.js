"use strict";
// spo2 and pulse have a whole value for each second, and 0 where it is invalid. Times are seconds from the start.
// hours has the start and the rate of each hourly bar. A researcher's page has lanes of spans and scores under the
// signal, and stops that the buttons step to in place of the events.
const data = JSON.parse(document.getElementById("data").textContent);
const { spo2, pulse, clock, lowest, events, dropouts, frozen, artifacts, excluded, hours, lanes = [] } = data;
const stops = data.stops ?? events;
const length = spo2.length;
const [LEFT, RIGHT, TOP, BOTTOM] = [42, 16, 14, 22];
const SHORTEST = Math.min(60, length);
const floor = Math.min(85, 5 * Math.floor(spo2.reduce((low, v) => (v && v < low ? v : low), 100) / 5));
const pulseRange = (pulse ?? []).reduce(
  ([low, high], v) => (v ? [Math.min(low, 10 * Math.floor(v / 10)), Math.max(high, 10 * Math.ceil(v / 10))] : [low, high]),
  [50, 90],
);
const element = (id) => document.getElementById(id);
let printing = false; // paper gets the charts at one width, so that the page fits a sheet
let cursor = null; // the second that the readout shows
let stop = null; // the index of the stop that was last stepped to, until the cursor moves
let view = busiestStretch(Math.min(1200, length));

function busiestStretch(seconds) {
  let [best, most, last] = [0, 0, 0];
  events.forEach(([start], first) => {
    while (last < events.length && events[last][0] < start + seconds) last++;
    if (last - first > most) [best, most] = [start - 20, last - first];
  });
  const from = Math.max(0, Math.min(best, length - seconds));
  return [from, from + seconds];
}

function timeLabel(second, withSeconds) {
  const time = Math.round(second + (clock ?? 0));
  const hours = Math.floor(time / 3600);
  const parts = [clock === null ? hours : hours % 24, Math.floor(time / 60) % 60, time % 60];
  return parts.slice(0, withSeconds ? 3 : 2).map((part) => String(part).padStart(2, "0")).join(":");
}

// Clears a chart, draws its time axis, and returns its scales and a function that adds a shape.
function chart(id, height, [from, to], [low, high]) {
  const svg = element(id);
  const width = printing ? 1000 : svg.clientWidth || 900;
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.replaceChildren();
  const add = (tag, attributes, text = "") => {
    const shape = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
    shape.textContent = text;
  };
  const columns = width - LEFT - RIGHT;
  const x = (second) => LEFT + ((Math.min(to, Math.max(from, second)) - from) / (to - from)) * columns;
  const y = (value) => TOP + ((high - value) / (high - low)) * (height - TOP - BOTTOM);
  const steps = [10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 43200, 86400, 604800];
  const step = steps.find((each) => ((to - from) / each) * 70 < columns) ?? length;
  const offset = clock ?? 0;
  for (let tick = Math.ceil((from + offset) / step) * step - offset; tick <= to; tick += step) {
    add("text", { x: x(tick), y: height - 6, "text-anchor": "middle" }, timeLabel(tick, step < 60));
  }
  return { add, x, y, columns };
}

function drawSignal(id, height, [from, to]) {
  const { add, x, y, columns } = chart(id, height, [from, to], [floor, 100]);
  const band = (name, [start, end]) => {
    if (end <= from || start >= to) return;
    const width = Math.max(x(end) - x(start) - (name === "event" ? 1 : 0), 0.8);
    add("rect", { class: name, x: x(start), y: TOP, width, height: name === "artifact" ? 6 : y(floor) - TOP });
  };
  for (let level = 100; level >= floor; level -= floor < 75 ? 10 : 5) {
    add("line", { class: "grid", x1: LEFT, x2: x(to), y1: y(level), y2: y(level) });
    add("text", { x: LEFT - 5, y: y(level) + 4, "text-anchor": "end" }, `${level}%`);
  }
  events.forEach((span) => band("event", span));
  dropouts.forEach((span) => band("dropout", span));
  excluded.forEach((span) => band("excluded", span));
  frozen.forEach((span) => band("frozen", span));
  artifacts.forEach((span) => band("artifact", span));
  add("path", { class: "spo2", d: trace(spo2, [from, to], { x, y, columns }) });
  if (lowest !== null && lowest >= from && lowest <= to) add("circle", { class: "lowest", cx: x(lowest), cy: y(spo2[lowest]), r: 5 });
  if (id === "night") band("chosen", view);
}

// A lane has a name, spans of [start, end, class], and perhaps scores of [start, end, height from 0 to 1].
function drawLanes(id, [from, to]) {
  const heights = lanes.map((lane) => (lane.scores ? 58 : 30));
  const { add, x } = chart(id, heights.reduce((sum, each) => sum + each, BOTTOM + 4), [from, to], [0, 1]);
  const shown = ([start, end]) => end > from && start < to;
  let top = 0;
  lanes.forEach((lane, i) => {
    const bottom = top + heights[i];
    add("text", { x: LEFT, y: top + 12 }, lane.name);
    add("line", { class: "grid", x1: LEFT, x2: x(to), y1: bottom, y2: bottom });
    for (const [start, end, name] of lane.spans.filter(shown)) {
      add("rect", { class: name, x: x(start), y: top + 16, width: Math.max(x(end) - x(start), 0.8), height: heights[i] - 16 });
    }
    const level = (height) => (bottom - height * (heights[i] - 16)).toFixed(1);
    const steps = (lane.scores ?? []).filter(shown).map(([start, end, height], k, all) => {
      const pen = k && all[k - 1][1] === start ? "L" : "M";
      return `${pen}${x(start).toFixed(1)} ${level(height)}H${x(end).toFixed(1)}`;
    });
    if (lane.threshold != null) add("line", { class: "threshold", x1: LEFT, x2: x(to), y1: level(lane.threshold), y2: level(lane.threshold) });
    if (steps.length) add("path", { class: "score", d: steps.join("") });
    top = bottom;
  });
}

function drawPulse(id, [from, to]) {
  const { add, x, y, columns } = chart(id, printing ? 58 : 100, [from, to], pulseRange);
  for (const level of pulseRange) {
    add("line", { class: "grid", x1: LEFT, x2: x(to), y1: y(level), y2: y(level) });
    add("text", { x: LEFT - 5, y: y(level) + 4, "text-anchor": "end" }, level);
  }
  add("path", { class: "pulse", d: trace(pulse, [from, to], { x, y, columns }) });
}

// Each pixel keeps its highest and lowest value, so that no dip is lost at any zoom.
function trace(signal, [from, to], { x, y, columns }) {
  const stride = Math.max(1, Math.floor((to - from) / columns));
  let [path, pen] = ["", "M"];
  for (let second = Math.floor(from); second < to; second += stride) {
    const values = signal.slice(second, second + stride).filter(Boolean);
    const at = x(second).toFixed(1);
    if (values.length) path += `${pen}${at} ${y(Math.max(...values)).toFixed(1)}L${at} ${y(Math.min(...values)).toFixed(1)}`;
    pen = values.length ? "L" : "M";
  }
  return path;
}

function drawHours() {
  const { add, x, y } = chart("hours", printing ? 58 : 100, [0, length], [0, Math.max(15, ...hours.map(([, rate]) => rate))]);
  add("line", { class: "grid", x1: LEFT, x2: x(length), y1: y(0), y2: y(0) });
  for (const [start, rate] of hours) {
    const width = Math.max(x(start + 3600) - x(start) - 2, 0.5);
    add("rect", { class: "bar", x: x(start), y: y(rate), width, height: y(0) - y(rate) });
    if (width > 12) add("text", { x: x(start) + width / 2, y: y(rate) - 3, "text-anchor": "middle" }, Math.round(rate));
  }
}

function show(from, to) {
  const span = Math.min(length, Math.max(SHORTEST, to - from));
  const start = Math.max(0, Math.min((from + to - span) / 2, length - span));
  view = [start, start + span];
  element("stretch").textContent = `Close-up: ${timeLabel(view[0], span < 600)} to ${timeLabel(view[1], span < 600)}`;
  drawSignal("night", printing ? 104 : 170, [0, length]);
  drawSignal("detail", printing ? 104 : 170, view);
  if (element("pulse")) {
    drawPulse("pulse", [0, length]);
    drawPulse("pulse-detail", view);
  }
  if (lanes.length) {
    drawLanes("lanes", [0, length]);
    drawLanes("lanes-detail", view);
  }
  drawCursor();
}

function describe(second) {
  const covers = ([start, end]) => start <= second && second < end;
  const parts = [timeLabel(second, true), spo2[second] ? `SpO₂ ${spo2[second]}%` : "no signal"];
  if (pulse?.[second]) parts.push(`pulse ${pulse[second]}`);
  if (second === lowest) parts.push("the lowest dip");
  for (const [name, spans] of Object.entries({ frozen, "left out": excluded, "a repaired spike": artifacts })) {
    if (spans.some(covers)) parts.push(name);
  }
  const index = stop ?? stops.findIndex(covers);
  if (index >= 0) {
    const [start, end, what] = stops[index];
    parts.push(`${data.stops ? "disagreement" : "event"} ${index + 1} of ${stops.length}, ${Math.round(end - start)} s${what ? `: ${what}` : ""}`);
  }
  for (const lane of lanes) {
    const text = lane.scores?.find(covers)?.[3] ?? lane.spans.find(covers)?.[3];
    if (text !== undefined) parts.push(`${lane.name}: ${text}`);
  }
  return parts.join(" · ");
}

function drawCursor() {
  document.querySelectorAll(".cursor").forEach((line) => line.remove());
  if (cursor === null) return;
  element("readout").textContent = describe(cursor);
  for (const [id, [from, to]] of Object.entries({ night: [0, length], detail: view, "lanes-detail": view })) {
    const svg = element(id);
    if (!svg || cursor < from || cursor > to) continue;
    const { width, height } = svg.viewBox.baseVal;
    const at = LEFT + ((cursor - from) / (to - from)) * (width - LEFT - RIGHT);
    const line = svg.appendChild(document.createElementNS(svg.namespaceURI, "path"));
    line.classList.add("cursor");
    line.setAttribute("d", `M${at} 0V${height - BOTTOM}`);
  }
}

function pointAt(second) {
  [cursor, stop] = [Math.max(0, Math.min(length - 1, Math.round(second))), null];
  drawCursor();
}

// Centres the close-up on a second, and zooms in far enough to see a single dip.
function goTo(second) {
  const half = Math.min(view[1] - view[0], 1200) / 2;
  pointAt(second);
  show(second - half, second + half);
}

function step(direction) {
  const now = cursor ?? view[0];
  const starts = stops.map(([start]) => Math.ceil(start));
  const nearest = direction > 0 ? starts.findIndex((start) => start > now) : starts.findLastIndex((start) => start < now);
  const index = stop === null ? nearest : stop + direction;
  if (index < 0 || index >= stops.length) return;
  goTo(starts[index]);
  stop = index;
  drawCursor();
}

function moveCursor(seconds) {
  pointAt((cursor ?? (view[0] + view[1]) / 2) + seconds);
  const half = (view[1] - view[0]) / 2;
  if (cursor < view[0] || cursor > view[1]) show(cursor - half, cursor + half);
}

function zoomByDragging(id, shown) {
  const svg = element(id);
  const secondAt = (pointer) => {
    const [box, [from, to]] = [svg.getBoundingClientRect(), shown()];
    const share = (pointer.clientX - box.left - LEFT) / (box.width - LEFT - RIGHT);
    return from + Math.max(0, Math.min(1, share)) * (to - from);
  };
  const hover = (move) => pointAt(secondAt(move));
  svg.onpointermove = hover;
  svg.onpointerdown = (press) => {
    pointAt(secondAt(press));
    svg.setPointerCapture(press.pointerId);
    const outline = svg.appendChild(document.createElementNS(svg.namespaceURI, "path"));
    outline.classList.add("chosen");
    const left = svg.getBoundingClientRect().left;
    svg.onpointermove = (move) => outline.setAttribute("d", `M${press.clientX - left} ${TOP}H${move.clientX - left}V${170 - BOTTOM}H${press.clientX - left}Z`);
    svg.onpointerup = (release) => {
      [svg.onpointermove, svg.onpointerup] = [hover, null];
      const [a, b, half] = [secondAt(press), secondAt(release), (view[1] - view[0]) / 2];
      if (Math.abs(release.clientX - press.clientX) >= 4) show(Math.min(a, b), Math.max(a, b));
      else if (id === "night") show(a - half, a + half);
      else show(...view); // a tap on the close-up only reads a value
    };
    svg.onpointercancel = () => {
      [svg.onpointermove, svg.onpointerup] = [hover, null];
      outline.remove();
    };
  };
}

// Each button moves the two ends of the close-up, by shares of its length.
const moves = { earlier: [-0.8, -0.8], later: [0.8, 0.8], closer: [0.25, -0.25], wider: [-0.5, 0.5] };
for (const [id, [first, last]] of Object.entries(moves)) {
  element(id).onclick = () => show(view[0] + first * (view[1] - view[0]), view[1] + last * (view[1] - view[0]));
}
element("whole").onclick = () => show(0, length);
element("previous").onclick = () => step(-1);
element("next").onclick = () => step(1);
element("lowest").onclick = () => goTo(lowest);
element("previous").disabled = element("next").disabled = !stops.length;
element("lowest").disabled = lowest === null;
const keys = { n: "next", p: "previous", l: "lowest", "+": "closer", "=": "closer", "-": "wider" };
document.onkeydown = (press) => {
  if (press.ctrlKey || press.metaKey || press.altKey) return;
  // Away from a chart, the arrows keep their usual job of scrolling the page.
  const arrow = press.target.closest("#night, #detail") && { ArrowLeft: -1, ArrowRight: 1 }[press.key];
  const button = keys[press.key.toLowerCase()];
  if (arrow) moveCursor(arrow * (press.shiftKey ? 30 : 1));
  else if (button) element(button).click();
  if (arrow || button) press.preventDefault();
};
zoomByDragging("night", () => [0, length]);
zoomByDragging("detail", () => view);
if (lanes.length) zoomByDragging("lanes-detail", () => view);
window.onresize = () => {
  show(...view);
  if (hours) drawHours();
};
window.onbeforeprint = window.onafterprint = ({ type }) => {
  printing = type === "beforeprint";
  window.onresize();
};
window.onresize();
