"use strict";

// The page is a function of one number, `position`: the count of steps taken.
// The first steps fill one cell each, and the rest add one cell each to the traceback.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const width = data.top.length;
const size = width * data.side.length;
// The cells of Gotoh's layers, if those are shown, are numbered on from the table's.
const firstCells = [0, ...data.layers.map((_, k) => (k + 1) * size)];
const backwards = (path) => (data.prefixes ? [...path].reverse() : path);
const walk = backwards(data.path);
const layerWalk = backwards(data.layerPath ?? []);
const lastPosition = size + walk.length;
const arrows = data.prefixes
  ? { insertion: "←", pair: "↖", deletion: "↑", start: "" }
  : { deletion: "↓", pair: "↘", insertion: "→", start: "" };

let position = lastPosition;
let pointedAt = null;
let highlighted = [];
let timer = null;

const rowOf = (cell) => Math.floor((cell % size) / width);
const layerOf = (cell) => data.layers[Math.floor(cell / size) - 1]?.name ?? "";
const nameOf = (cell) => `${layerOf(cell)}[${rowOf(cell)}, ${cell % width}]`;
// Suffixes are filled from the last cell. This turns a cell into its place in the fill, and back.
const inFillOrder = (k) => (data.prefixes ? k : size - 1 - k);
const bestOf = (cell) => data.candidates[cell].filter((c) => c[3] === data.values[cell]);

function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  if (className) element.className = className;
  return element;
}

function buildGrid(first, k) {
  const grid = k ? add(byId("frame"), "table", "", "grid") : byId("grid");
  if (firstCells.length > 1) add(grid, "caption", k ? data.layers[k - 1].title : "The table");
  grid.classList.toggle("large", Math.max(width, data.side.length) > 16 || firstCells.length > 1);
  grid.classList.toggle("suffixes", !data.prefixes);
  const label = (row, letter, index) => add(add(row, "th", letter || "·"), "small", index);
  const head = add(grid, "tr");
  add(head, "th");
  data.top.forEach((letter, j) => label(head, letter, j));
  return data.side.flatMap((letter, i) => {
    const row = add(grid, "tr");
    label(row, letter, i);
    return data.top.map((_, j) => {
      const cell = first + i * width + j;
      const element = add(row, "td", data.values[cell]);
      const moves = bestOf(cell).map(([move]) => move);
      const marks = Object.keys(arrows).filter((move) => moves.includes(move));
      element.dataset.cell = cell;
      element.dataset.arrows = moves.includes("start") ? "" : marks.map((m) => arrows[m]).join("");
      return element;
    });
  });
}

function buildStrip(strip, columns) {
  const labels = add(strip, "div", "", "labels");
  if (columns.length) ["target", "query", data.quantity].forEach((t) => add(labels, "span", t));
  return columns.map(([target, query, operation, value]) => {
    const column = add(strip, "div");
    column.dataset.operation = operation;
    add(column, "b", target);
    add(column, "b", query);
    add(column, "span", value);
    return column;
  });
}

// The column that step `k` of the traceback adds. Step 0 only finds where to begin.
const columnAt = (k) => (data.prefixes ? data.columns.length - k : k - 1);

function currentCell() {
  if (position === 0 || position === lastPosition) return null;
  return position <= size ? inFillOrder(position - 1) : walk[position - size - 1];
}

function statusText() {
  const cell = currentCell();
  if (position === 0) return "The table is empty. Step to fill its first cell.";
  if (position === lastPosition) return "Done. Step to go through it from the first cell.";
  if (position <= size) {
    return `Fill, cell ${position} of ${size}: ${nameOf(cell)} is ${data.values[cell]}.`;
  }
  const k = position - size - 1;
  const place = nameOf(layerWalk[k] ?? cell);
  if (k === 0) return `Traceback begins at ${place}, which holds the optimum.`;
  const [target, query, , value] = data.columns[columnAt(k)];
  const [a, b] = [target, query].map((letter) => (letter === "-" ? "a gap" : letter));
  const how = data.crossed.includes(cell) ? "goes on in the gap, across" : "to";
  return `Traceback ${how} ${place}: ${a} against ${b}, ${data.quantity} ${value}.`;
}

function describe(move, cell, source) {
  const [i, j] = [rowOf(cell), cell % width];
  if (move === "start") return "start here";
  if (move === "pair") return `pair ${data.side[i]} with ${data.top[j]}`;
  if (layerOf(cell)) {
    const how = layerOf(source) === layerOf(cell) ? "extend the gap" : "open a gap";
    return `${how} with ${move === "deletion" ? data.side[i] : data.top[j]}`;
  }
  const length = Math.abs(i - rowOf(source)) + Math.abs(j - (source % width));
  const letter = move === "deletion" ? data.side[i] : data.top[j];
  return `${move === "deletion" ? "delete" : "insert"} ${length > 1 ? `${length} letters` : letter}`;
}

function showCandidates() {
  const cell = pointedAt ?? currentCell();
  const list = byId("candidates");
  for (const [element, mark] of highlighted) element.classList.remove(mark);
  highlighted = [];
  list.replaceChildren();
  byId("cell-name").textContent = cell === null ? "Candidate moves" : `Cell ${nameOf(cell)}`;
  const note = byId("cell-note");
  if (cell === null) {
    note.textContent = "Point at a cell to see the moves that lead to it.";
    return;
  }
  highlighted.push([cells[cell], "current"]);
  if (inFillOrder(cell % size) > position) {
    note.textContent = "The fill has not come this far yet.";
  } else if (!data.candidates[cell].length) {
    note.textContent = "No alignment can be here in this layer.";
  } else {
    // While tracing back, colours on the neighbours would hide the path.
    const colour = pointedAt !== null || position <= size;
    for (const [move, source, gain, total] of data.candidates[cell]) {
      const best = total === data.values[cell];
      const row = add(list, "tr", "", best ? `${move} best` : move);
      const term = gain.startsWith("-") ? `- ${gain.slice(1)}` : `+ ${gain}`;
      add(row, "td", arrows[move], "swatch");
      const words = add(row, "td", describe(move, cell, source));
      add(row, "td", move === "start" ? total : `${data.values[source]} ${term} = ${total}`);
      add(row, "td", best ? "✓" : "");
      if (move === "start") continue;
      add(words, "small", `from ${nameOf(source)}`);
      if (colour) highlighted.push([cells[source], move]);
    }
    const ties = bestOf(cell).length;
    note.textContent =
      `The cell takes the ${data.quantity === "cost" ? "least" : "greatest"}, ` +
      `${data.values[cell]}.${ties > 1 ? ` ${ties} moves tie.` : ""}`;
  }
  for (const [element, mark] of highlighted) element.classList.add(mark);
}

function goTo(wanted) {
  const before = position;
  position = Math.max(0, Math.min(wanted, lastPosition));
  for (let k = Math.min(before, position); k < Math.min(Math.max(before, position), size); k++) {
    for (const first of firstCells) {
      cells[first + inFillOrder(k)].classList.toggle("unfilled", k >= position);
    }
  }
  walk.forEach((cell, k) => {
    const reached = size + k < position;
    cells[cell].classList.toggle("path", reached);
    cells[layerWalk[k]]?.classList.toggle("path", reached);
    cells[cell].classList.toggle("crossed", reached && data.crossed.includes(cell));
    if (k > 0) strip[columnAt(k)].classList.toggle("unfilled", !reached);
  });
  pointedAt = null;
  byId("position").value = position;
  byId("status").textContent = statusText();
  showCandidates();
  cells[currentCell()]?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function setPlaying(playing) {
  clearInterval(timer);
  timer = null;
  byId("play-label").textContent = playing ? "Pause" : "Play";
  if (!playing) return;
  if (position === lastPosition) goTo(0);
  timer = setInterval(() => {
    goTo(position + 1);
    if (position === lastPosition) setPlaying(false);
  }, Math.max(20, Math.min(400, 40000 / size)));
}

const destinations = {
  restart: () => 0,
  back: () => position - 1,
  step: () => (position % lastPosition) + 1,
  row: () => (position < size ? position - (position % width) + width : position + 1),
  rowBack: () => (position > size ? size : Math.ceil(position / width - 1) * width),
  traceback: () => size + 1,
  finish: () => lastPosition,
};
const keys = {
  home: "restart", arrowleft: "back", arrowright: "step", arrowdown: "row",
  arrowup: "rowBack", t: "traceback", end: "finish", p: "play",
};

function act(action) {
  setPlaying(action === "play" && timer === null);
  if (action !== "play") goTo(destinations[action]());
}

function point(event) {
  const cell = event.type === "mouseleave" ? undefined : event.target.dataset.cell;
  const next = cell === undefined ? null : Number(cell);
  if (next === pointedAt) return;
  pointedAt = next;
  showCandidates();
}

const cells = firstCells.flatMap(buildGrid);
const strip = buildStrip(byId("alignment"), data.columns);
const [targetName, queryName] = data.names;
const named = (role, name) => (name === role ? role : `${role} ${name}`);
document.title = `${targetName} against ${queryName}`;
byId("result").textContent = data.result;
byId("setting").textContent = data.setting;
byId("meaning").textContent =
  `${data.meaning} The ${named("target", targetName)} runs down, ` +
  `the ${named("query", queryName)} across. ${data.onCrossed} ${data.onLayers ?? ""}`.trim();
byId("span").textContent = `The path: ${data.span}`;
byId("position").max = lastPosition;
if (data.own) {
  byId("verdict").textContent = data.own.verdict;
  buildStrip(byId("own"), data.own.columns);
}

for (const button of document.querySelectorAll("button")) {
  button.addEventListener("click", () => act(button.id));
}
byId("position").addEventListener("input", (event) => {
  setPlaying(false);
  goTo(Number(event.target.value));
});
for (const type of ["mousemove", "click", "mouseleave"]) byId("frame").addEventListener(type, point);
document.addEventListener("keydown", (event) => {
  const action = keys[event.key.toLowerCase()];
  if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  // A key that is held down stops at the end, where a fresh press would start again.
  if (!(event.repeat && action === "step" && position === lastPosition)) act(action);
});
goTo(position);
