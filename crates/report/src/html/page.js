// Shows the record. What is chosen lives in the address's fragment, so any view can be linked to.
"use strict";

const byId = (id) => document.getElementById(id);
const { title, main, strings, versions, stages, whole } = JSON.parse(byId("record").textContent);
const CONTEXT = 6, CHUNK = 100, MAX_REMARKS = 500, LINE = 19, WHOLE_RUN = "input and result";
const TOKEN = /("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`(?:\\.|[^`\\])*`|[\p{L}\p{N}_.]+)/u;
// The line that opens a function, in any format, and the function's name.
const HEADER = /^(?:@|\s*\(FUNC\s+|\s*"name": "|\W*\d*\W*(?:export )?(?:fun|func|function|proc|procedure)\s+`?)([\p{L}\p{N}_.$]+)/u;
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
  const name = CSS.escape(state.var ?? ""), stem = CSS.escape(stemOf(state.var ?? ""));
  byId("highlight").textContent = `[data-stem="${stem}"] { background: var(--kin) }
    [data-var="${name}"] { background: var(--mark) }`;
}

// The version of the function `name` that stage `index` leaves.
function versionAfter(index, name) {
  for (; index >= 0; index--) {
    const change = stages[index].changes.find((it) => it.name === name);
    if (change) return versions[change.version];
  }
}

// The program in its own format as stage `index` leaves it, if that format can say it.
const textAfter = (index) => stages.slice(0, index + 1).findLast((it) => "text" in it).text;

// A format may number the versions of a variable in its own way.
const stemOf = (name) => name.replace(/[._]\d+$/, "");
const allNames = new Set(versions.flatMap((version) => version.vars.map((it) => stemOf(strings[it]))));
const inAnyFunction = { has: (token) => allNames.has(stemOf(token)) || /^_?t\d+$/.test(token) };

function withVariables(version, text, className) {
  version.names ??= version.vars ? new Set(version.vars.map((it) => strings[it])) : inAnyFunction;
  return make("span", className, ...text.split(TOKEN).map((token) => {
    if (!version.names.has(token)) return token;
    const span = make("span", "", token);
    Object.assign(span.dataset, { var: token, stem: stemOf(token) });
    return span;
  }));
}

const factOf = (version, at) => strings[version.facts?.[state.facts]?.[at]] ?? "";

function line(version, at, className) {
  if (!version || at === undefined) return make("div", "");
  const text = strings[version.lines[at]];
  const code = withVariables(version, text, text.startsWith(" ") || !version.vars ? "" : "label");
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

// The line `chosen` of the right side is marked, and never folded away.
function sideBySide(sides, same, chosen) {
  const rows = [];
  for (const { starts, lengths, changed } of stretches(sides, same)) {
    const mark = chosen >= starts[1] && chosen < starts[1] + lengths[1] ? chosen - starts[1] : undefined;
    const row = (offset) => make("div", offset === mark ? "row chosen" : "row", ...sides.map((version, side) =>
      line(version, offset < lengths[side] ? starts[side] + offset : undefined, changed ? ["gone", "new"][side] : "")));
    const range = (from, to) => Array.from({ length: to - from }, (_, at) => row(from + at));
    const length = Math.max(...lengths);
    for (const [from, to] of mark === undefined ? [[0, length]] : [[0, mark], [mark, length]]) {
      if (changed || to - from < 8 * CONTEXT) {
        for (const it of range(from, to)) rows.push(it);
        continue;
      }
      const fold = make("button", "fold", `show ${to - from - 2 * CONTEXT} unchanged lines`);
      fold.onclick = () => fold.replaceWith(...chunked(range(from + CONTEXT, to - CONTEXT)));
      rows.push(...range(from, from + CONTEXT), fold, ...range(to - CONTEXT, to));
    }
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

// The whole program before and after stage `index`, in its own format, if that shows a change.
// Stage 0 stands for the whole run.
function ownTexts(index) {
  const sides = index ? [textAfter(index - 1), stages[index].text] : [whole.text, textAfter(stages.length - 1)];
  if (index && !("text" in stages[index])) return sides[0] && { sides: [sides[0]] };
  if (!sides[0] || !sides[1]) return;
  const { same } = sides[index ? 1 : 0];
  const isSame = sides.every((it) => it.lines.length === same[0]?.[2]);
  return index && isSame ? undefined : { sides, same };
}

// The same for the IR of the function `name`.
function irVersions(index, name) {
  const same = index ? stages[index].changes.find((it) => it.name === name)?.same : whole.functions[name];
  const after = versionAfter(index || stages.length - 1, name);
  return { sides: same ? [versionAfter(Math.max(index - 1, 0), name), after] : [after], same };
}

// Where the function `name` starts in `text`. Code that has no header follows the functions.
function firstLine(text, name) {
  const lines = text.lines.map((it) => strings[it]);
  const header = lines.findIndex((it) => HEADER.exec(it)?.[1] === name), end = lines.lastIndexOf("}");
  return header < 0 && name === main && end >= 0 ? lines.findIndex((it, at) => at > end && it) : header;
}

const isIdle = (stage) => stage !== stages[0] && !stage.changes.length;
const isListed = (stage) => !isIdle(stage) || Boolean(state.idle);

function showStages(index) {
  [...byId("stages").children].forEach((button, at) => {
    button.toggleAttribute("aria-current", at === index);
    button.hidden = at !== index && !isListed(stages[at]);
  });
  const count = stages.filter(isIdle).length;
  byId("idle").hidden = !count;
  byId("idle").textContent = `${state.idle ? "hide" : "show"} ${count} idle ${count === 1 ? "pass" : "passes"}`;
}

function show() {
  const index = stages[state.stage] ? Number(state.stage) : 0, stage = stages[index];
  const names = stages[0].changes.map((it) => it.name), changed = stage.changes.map((it) => it.name);
  const name = [state.function, changed.length && !changed.includes(main) ? changed[0] : main, "main"]
    .find((it) => names.includes(it)) ?? names[0];
  const view = state.view ?? "code", facts = state.facts ?? "none";
  showStages(index);
  byId("function").replaceChildren(...names.map((it) => new Option(index && changed.includes(it) ? `${it} (changed)` : it, it)));
  for (const [id, value] of [["function", name], ["view", view], ["facts", facts]]) byId(id).value = value;
  byId("heading").replaceChildren(index ? stage.pass : WHOLE_RUN, make("span", "note", index ? ` ${stage.ms.toFixed(3)} ms` : ""));

  // Facts belong to the lines of the IR.
  const ir = irVersions(index, name), own = view === "code" && facts === "none" && ownTexts(index);
  const { sides, same } = own || ir;
  const last = sides.at(-1) ? (same ? (index ? "after" : "result") : "unchanged") : "deleted";
  const titles = (same ? [index ? "before" : "input", last] : [last]).map((it) => (own ? it : `${it} (IR)`));
  const chosen = own ? firstLine(sides.at(-1), name) : -1;
  const code = () => same ? sideBySide(sides, same, chosen)
    : chunked(sides[0]?.lines.map((_, at) => make("div", at === chosen ? "row chosen" : "row", line(sides[0], at, ""))) ?? []);
  showRemarks(stage, name, ir.sides[0]);
  byId("body").style.setProperty("--sides", sides.length);
  byId("body").replaceChildren(make("div", "row titles", ...titles.map((it) => make("div", "", it))),
    ...(view === "graph" ? pictures(sides, same) : code()));
  byId("body").scrollTop = 0;
  document.querySelector(".chosen")?.scrollIntoView();
}

byId("title").textContent = document.title = title;
stages.forEach((stage, index) => {
  const rewrites = stage.remarks.filter((it) => it[0] === "rewrite").length;
  const button = make("button", isIdle(stage) ? "idle" : "", make("span", "", index ? stage.pass : WHOLE_RUN),
    make("small", "", rewrites ? `${rewrites} ×` : ""), make("small", "", index ? `${stage.ms.toFixed(2)} ms` : ""));
  button.onclick = () => choose({ stage: index });
  byId("stages").append(button);
});
byId("idle").onclick = () => choose({ idle: state.idle ? "" : "shown" });
byId("facts").append(...Object.keys(versions[0]?.facts ?? {}).map((it) => new Option(it)));
for (const id of ["function", "view", "facts"]) byId(id).onchange = () => choose({ [id]: byId(id).value });
document.addEventListener("click", ({ target: { dataset } }) => {
  if (dataset?.var) choose({ var: dataset.var === state.var ? "" : dataset.var });
});
document.addEventListener("keydown", ({ key, target }) => {
  const step = { j: 1, k: -1 }[key] ?? NaN;
  let stage = Number(state.stage ?? 0) + step;
  while (stages[stage] && !isListed(stages[stage])) stage += step;
  if (stages[stage] && target.tagName !== "SELECT") choose({ stage });
});
choose({});
