// Shows the record. What is chosen lives in the address's fragment, so any view can be linked to.
"use strict";

const byId = (id) => document.getElementById(id);
const { title, strings, versions, stages } = JSON.parse(byId("record").textContent);
const CONTEXT = 6, CHUNK = 100, MAX_REMARKS = 500, LINE = 19;
const TOKEN = /("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`(?:\\.|[^`\\])*`|[\p{L}\p{N}_.]+)/u;
const state = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

// An element. Strings among `children` become text, never markup.
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

function choose(change) {
  history.replaceState(null, "", "#" + new URLSearchParams(Object.assign(state, change)));
  if (!("var" in change)) show();
  const name = CSS.escape(state.var ?? ""), stem = CSS.escape((state.var ?? "").replace(/\.\d+$/, ""));
  byId("highlight").textContent = `[data-var="${stem}"], [data-var^="${stem}."] { background: var(--kin) }
    [data-var="${name}"] { background: var(--mark) }`;
}

// The version of the function `name` that stage `index` leaves.
function versionAfter(index, name) {
  for (; index >= 0; index--) {
    const change = stages[index].changes.find((it) => it.name === name);
    if (change) return versions[change.version];
  }
}

function withVariables(version, text, className) {
  version.names ??= new Set(version.vars.map((it) => strings[it]));
  return make("span", className, ...text.split(TOKEN).map((token) => {
    if (!version.names.has(token)) return token;
    const span = make("span", "", token);
    span.dataset.var = token;
    return span;
  }));
}

const factOf = (version, at) => strings[version.facts[state.facts]?.[at]] ?? "";

function line(version, at, className) {
  if (!version || at === undefined) return make("div", "");
  const text = strings[version.lines[at]];
  const code = withVariables(version, text, text.startsWith(" ") ? "" : "label");
  return make("div", className, code, withVariables(version, factOf(version, at), "fact"));
}

// Unchanged and changed stretches in turn, each as its first line and length on both sides.
function stretches([before, after], same) {
  const all = [];
  let [old, now] = [0, 0];
  for (const [from, to, length] of [...same, [before?.lines.length ?? 0, after?.lines.length ?? 0, 0]]) {
    all.push({ starts: [old, now], lengths: [from - old, to - now], changed: true });
    all.push({ starts: [from, to], lengths: [length, length] });
    [old, now] = [from + length, to + length];
  }
  return all;
}

// Rows in chunks, which the browser lays out only when they come into sight.
function chunked(rows) {
  const chunks = [];
  for (let at = 0; at < rows.length; at += CHUNK) chunks.push(make("div", "chunk", ...rows.slice(at, at + CHUNK)));
  return chunks;
}

function sideBySide(sides, same) {
  const rows = [];
  for (const { starts, lengths, changed } of stretches(sides, same)) {
    const row = (offset) => make("div", "row", ...sides.map((version, side) =>
      line(version, offset < lengths[side] ? starts[side] + offset : undefined, changed ? ["gone", "new"][side] : "")));
    const range = (from, to) => Array.from({ length: to - from }, (_, at) => row(from + at));
    const length = Math.max(...lengths);
    if (changed || length < 8 * CONTEXT) {
      for (const it of range(0, length)) rows.push(it);
      continue;
    }
    const fold = make("button", "fold", `show ${length - 2 * CONTEXT} unchanged lines`);
    fold.onclick = () => fold.replaceWith(...chunked(range(CONTEXT, length - CONTEXT)));
    rows.push(...range(0, CONTEXT), fold, ...range(length - CONTEXT, length));
  }
  return chunked(rows);
}

function picture(version, classOf, characterWidth) {
  if (!version) return make("div", "picture");
  const boxes = version.starts.map((start, block) => {
    const element = make("div", "box");
    let longest = 0;
    for (let at = start; at < (version.starts[block + 1] ?? version.lines.length); at++) {
      element.append(line(version, at, classOf(at)));
      longest = Math.max(longest, strings[version.lines[at]].length + factOf(version, at).length + 2);
    }
    return { element, width: longest * characterWidth + 16, height: element.children.length * LINE + 2 };
  });
  const { width, height, paths } = layOut(boxes, version.edges);
  const shape = (tag, attributes) => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    return element;
  };
  const canvas = make("div", "", shape("svg", { width, height }));
  canvas.style.cssText = `width: ${width}px; height: ${height}px`;
  for (const { d, classes } of paths) canvas.firstChild.append(shape("path", { d, class: classes }));
  for (const { element, x, y, width, height } of boxes) {
    element.style.cssText = `left: ${x - width / 2}px; top: ${y}px; width: ${width}px; height: ${height}px`;
    canvas.append(element);
  }
  const frame = make("div", "picture", canvas);
  requestAnimationFrame(() => {
    // A picture that nearly fits is shrunk; a wider one scrolls, starting at its entry.
    const scale = Math.min(1, frame.clientWidth / width);
    if (scale > 0.65) canvas.style.zoom = scale;
    else frame.scrollLeft = boxes[0].x - frame.clientWidth / 2;
  });
  return frame;
}

function pictures(sides, same) {
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = getComputedStyle(byId("body")).font;
  return [make("div", "row", ...sides.map((version, side) => {
    const kept = new Set(same?.flatMap((run) => Array.from({ length: run[2] }, (_, at) => run[side] + at)));
    return picture(version, (at) => (!same || kept.has(at) ? "" : ["gone", "new"][side]), pen.measureText("x").width);
  }))];
}

function showRemarks(stage, name, version) {
  const remarks = stage.remarks.filter((it) => it[1] === name);
  const row = ([kind, , line, message]) => make("div", kind, make("span", "note", line ? `line ${line}` : ""),
    ...message.split("`").map((part) => (version ? withVariables(version, part, "") : part)));
  const more = make("button", "fold", "show all");
  more.onclick = () => more.replaceWith(...chunked(remarks.slice(MAX_REMARKS).map(row)));
  byId("remarks").hidden = !remarks.length;
  byId("remarks").replaceChildren(make("summary", "", `Remarks (${remarks.length})`),
    ...remarks.slice(0, MAX_REMARKS).map(row), remarks.length > MAX_REMARKS ? more : "");
}

function show() {
  const index = stages[state.stage] ? Number(state.stage) : 0, stage = stages[index];
  const names = stages[0].changes.map((it) => it.name), changed = new Map(stage.changes.map((it) => [it.name, it]));
  const name = names.includes(state.function) ? state.function : stage.changes[0]?.name ?? names[0];
  [...byId("stages").children].forEach((it, at) => it.toggleAttribute("aria-current", at === index));
  byId("function").replaceChildren(...names.map((it) => new Option(index && changed.has(it) ? `${it} (changed)` : it, it)));
  for (const [id, value] of [["function", name], ["view", state.view ?? "code"], ["facts", state.facts ?? "none"]])
    byId(id).value = value;
  byId("heading").replaceChildren(stage.pass, make("span", "note", index ? ` ${stage.ms.toFixed(3)} ms` : ""));

  const after = versionAfter(index, name), same = index ? changed.get(name)?.same : undefined;
  const sides = same ? [versionAfter(index - 1, name), after] : [after];
  const titles = same ? ["before", after ? "after" : "deleted"] : [index ? (after ? "unchanged" : "deleted") : "input"];
  const code = () => same ? sideBySide(sides, same)
    : chunked(after?.lines.map((_, at) => make("div", "row", line(after, at, ""))) ?? []);
  showRemarks(stage, name, sides[0]);
  byId("body").style.setProperty("--sides", sides.length);
  byId("body").replaceChildren(make("div", "row titles", ...titles.map((it) => make("div", "", it))),
    ...(state.view === "graph" ? pictures(sides, same) : code()));
}

byId("title").textContent = document.title = title;
stages.forEach((stage, index) => {
  const rewrites = stage.remarks.filter((it) => it[0] === "rewrite").length;
  const button = make("button", stage.changes.length ? "" : "idle", make("span", "", stage.pass),
    make("small", "", rewrites ? `${rewrites} ×` : ""), make("small", "", index ? `${stage.ms.toFixed(2)} ms` : ""));
  button.onclick = () => choose({ stage: index });
  byId("stages").append(button);
});
byId("facts").append(...Object.keys(versions[0]?.facts ?? {}).map((it) => new Option(it)));
for (const id of ["function", "view", "facts"]) byId(id).onchange = () => choose({ [id]: byId(id).value });
document.addEventListener("click", ({ target: { dataset } }) => {
  if (dataset?.var) choose({ var: dataset.var === state.var ? "" : dataset.var });
});
document.addEventListener("keydown", ({ key, target }) => {
  const stage = Number(state.stage ?? 0) + ({ j: 1, k: -1 }[key] ?? NaN);
  if (stages[stage] && target.tagName !== "SELECT") choose({ stage });
});
choose({});
