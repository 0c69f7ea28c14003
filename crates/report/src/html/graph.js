// Lays out a control-flow graph in rows, after Sugiyama: each block lies below those that lead to
// it, but for back edges; an edge that spans rows gets a waypoint in each; and every row is sorted
// by where its neighbours are.
"use strict";

const GAP = { x: 26, y: 42 };
// Past this many waypoints, long edges go straight.
const MAX_WAYPOINTS = 20000;

// The row of each block: the longest way to it that takes no back edge.
function rankBlocks(edges) {
  const state = edges.map(() => "new"), postorder = [];
  edges.forEach((_, root) => {
    if (state[root] !== "new") return;
    state[root] = "open";
    for (const path = [[root, 0]]; path.length; ) {
      const top = path[path.length - 1], next = edges[top[0]][top[1]++];
      if (next === undefined) postorder.push(path.pop()[0]);
      else if (state[next] === "new") (state[next] = "open"), path.push([next, 0]);
    }
  });
  const finished = [], ranks = edges.map(() => 0);
  postorder.forEach((block, time) => (finished[block] = time));
  for (const from of postorder.reverse())
    for (const to of edges[from])
      if (finished[to] < finished[from]) ranks[to] = Math.max(ranks[to], ranks[from] + 1);
  return ranks;
}

// Places each row under the average of its neighbours on one side, without overlap.
function arrange(rows, side) {
  for (const row of rows) {
    for (const node of row) {
      const near = node[side];
      node.wish = near.length ? near.reduce((sum, it) => sum + it.x, 0) / near.length : node.x;
    }
    row.sort((a, b) => a.wish - b.wish);
    let edge = -Infinity, drift = 0;
    for (const node of row) {
      node.x = Math.max(node.wish, edge + node.width / 2);
      edge = node.x + node.width / 2 + GAP.x;
      drift += (node.x - node.wish) / row.length;
    }
    for (const node of row) node.x -= drift;
  }
}

// Gives each of `boxes` an x and a y, and returns the size of the picture and the edges' paths.
function layOut(boxes, edges) {
  const ranks = rankBlocks(edges), rows = [], routes = [];
  const place = (node, rank) => {
    (rows[rank] ??= []).push(Object.assign(node, { x: 0, above: [], below: [] }));
    return node;
  };
  boxes.forEach((box, block) => place(box, ranks[block]));
  let budget = MAX_WAYPOINTS;
  edges.forEach((targets, from) => targets.forEach((to, index) => {
    const isBack = ranks[to] <= ranks[from];
    // A back edge climbs beside both of its ends, so it needs room in their rows too.
    const [first, last] = isBack ? [ranks[to], ranks[from]] : [ranks[from] + 1, ranks[to] - 1];
    const points = [];
    if (last - first < budget)
      for (let rank = first; rank <= last; rank++, budget--) points.push(place({ width: 0 }, rank));
    const chain = isBack ? points : [boxes[from], ...points, boxes[to]];
    chain.slice(1).forEach((node, at) => (node.above.push(chain[at]), chain[at].below.push(node)));
    if (isBack && points.length) points[0].above.push(boxes[to]), points.at(-1).below.push(boxes[from]);
    const kind = targets.length > 1 ? ["yes", "no"][index] : "";
    routes.push({ from: boxes[from], to: boxes[to], points, isBack, kind, shift: index - (targets.length - 1) / 2 });
  }));
  arrange(rows, "above");
  arrange([...rows].reverse(), "below");
  arrange(rows, "above");

  let left = Infinity, right = -Infinity, height = GAP.y;
  for (const row of rows) {
    const depth = row.reduce((most, node) => Math.max(most, node.height ?? 0), 0);
    for (const node of row) {
      Object.assign(node, { y: height, bottom: height + depth });
      left = Math.min(left, node.x - node.width / 2);
      right = Math.max(right, node.x + node.width / 2);
    }
    height += depth + GAP.y;
  }
  for (const row of rows) for (const node of row) node.x += GAP.x - left;
  return { width: right - left + 2 * GAP.x, height, paths: routes.map(trace) };
}

function trace({ from, to, points, isBack, kind, shift }) {
  let [x, y] = [from.x + 24 * shift, from.bottom];
  let d = `M${x} ${from.y + from.height}V${y}`;
  const curve = (toX, toY, leave, arrive) => {
    d += `C${x} ${y + (leave * GAP.y) / 1.6} ${toX} ${toY - (arrive * GAP.y) / 1.6} ${toX} ${toY}`;
    x = toX;
  };
  let heading = 1;
  for (const point of isBack ? [...points].reverse() : points) {
    curve(point.x, isBack ? point.bottom : point.y, heading, (heading = isBack ? -1 : 1));
    d += `V${(y = isBack ? point.y : point.bottom)}`;
  }
  curve(to.x + (isBack ? Math.sign(x - to.x) * 16 : 0), to.y, heading, 1);
  return { d: `${d}m-4 -7l4 7l4 -7`, classes: `${kind} ${isBack ? "back" : ""}` };
}
