// Making elements, and drawing one tree. Names are only ever added as text.

const byId = (id) => document.getElementById(id);
const withCommas = (count) => String(count).replace(/\B(?=(\d{3})+$)/g, ",");
const counted = (count, noun) => `${withCommas(count)} ${noun}${count === 1 ? "" : "s"}`;
const rounded = (x) =>
  (Number.isInteger(x) && Math.abs(x) < 1e15
    ? x
    : +x.toPrecision(Math.abs(x) < 1000 ? 3 : 6)
  ).toString();

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const ROW = 14,
  FONT_SIZE = 11.5,
  LEAST_BRANCH_ROOM = 90,
  MARGIN = 4,
  SCALE_ROOM = 24;
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, bold) {
  ruler.font = `${bold ? "bold " : ""}${FONT_SIZE}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

/** Return the depths at which a cladogram has its tips level. */
function levelDepths(root) {
  const heights = new Map();
  for (const node of preorder(root).reverse()) {
    heights.set(
      node,
      node.children.reduce((most, child) => Math.max(most, heights.get(child) + 1), 0),
    );
  }
  return new Map([...heights].map(([node, height]) => [node, heights.get(root) - height]));
}

function scaleBar(scale, room, y) {
  const most = room / 2 / scale,
    power = 10 ** Math.floor(Math.log10(most));
  const length = power * [5, 2, 1].find((step) => step * power <= most * 1.001);
  return svg(
    "g",
    {},
    svg("path", { d: `M${MARGIN},${y}h${length * scale}` }),
    svg("text", { x: MARGIN + length * scale + 5, y: y + 4 }, rounded(length)),
  );
}

/** Draw a tree in a box. `marks` maps the taxa to highlight to a word to put after each. */
function drawTree(box, root, marks, toScale) {
  const nodes = preorder(root),
    tips = nodes.filter(isTip);
  const hasLengths = nodes.some((node) => node.length > 0);
  const depths = toScale && hasLengths ? depthsOf(root) : levelDepths(root);
  const labels = new Map(
    tips.map((tip) => {
      const word = marks.get(tip.taxon),
        text = data.taxa[tip.taxon] + (word ? ` ← ${word}` : "");
      return [tip, { text, width: textWidth(text, word) + 3 * MARGIN }];
    }),
  );
  // The largest scale at which every name still fits.
  const deepest = tips.reduce((most, tip) => Math.max(most, depths.get(tip)), 0);
  const fitting = tips.reduce(
    (least, tip) =>
      Math.min(least, (box.clientWidth - 1 - labels.get(tip).width) / depths.get(tip)),
    Infinity,
  );
  const scale = Math.max(fitting, LEAST_BRANCH_ROOM / deepest);
  const x = (node) => +(MARGIN + depths.get(node) * scale).toFixed(1);
  const y = new Map(tips.map((tip, row) => [tip, (row + 0.6) * ROW]));
  for (const node of [...nodes].reverse()) {
    if (!isTip(node)) y.set(node, (y.get(node.children[0]) + y.get(node.children.at(-1))) / 2);
  }
  const width = tips.reduce(
    (most, tip) => Math.max(most, x(tip) + labels.get(tip).width - MARGIN),
    0,
  );
  const picture = svg("svg", {
    width,
    height: tips.length * ROW + SCALE_ROOM,
    "font-size": FONT_SIZE,
  });
  const paths = { plain: "", grafted: "", conflict: "" };
  for (const node of nodes.slice(1)) {
    const corner = `${x(node.parent)},${y.get(node)}`;
    paths[node.grafted ? "grafted" : "plain"] += `M${corner}V${y.get(node.parent)}`;
    paths[node.grafted ? "grafted" : node.conflict ? "conflict" : "plain"] +=
      `M${corner}H${x(node)}`;
  }
  for (const [kind, d] of Object.entries(paths))
    if (d) picture.append(svg("path", { class: kind, d }));
  // A dot shows a conflict however short its edge is.
  const twin = data.rooted || !root.children[0].conflict ? null : root.children[1]; // the same edge, across the root
  for (const node of nodes) {
    if (node.conflict && node !== twin)
      picture.append(svg("circle", { cx: x(node), cy: y.get(node), r: 2.6 }));
  }
  for (const [tip, { text, width }] of labels) {
    if (marks.has(tip.taxon)) {
      picture.append(
        svg("rect", {
          x: x(tip) + 2,
          y: y.get(tip) - ROW / 2,
          width: width - 2 * MARGIN,
          height: ROW,
          rx: 2,
        }),
      );
    }
    const kind = tip.grafted ? "grafted" : marks.get(tip.taxon) ? "flagged" : "";
    picture.append(
      svg(
        "text",
        { class: kind, "data-taxon": tip.taxon, x: x(tip) + MARGIN, y: y.get(tip) + 4 },
        text,
      ),
    );
  }
  if (toScale && hasLengths)
    picture.append(scaleBar(scale, deepest * scale, tips.length * ROW + SCALE_ROOM / 2));
  box.replaceChildren(picture);
}
