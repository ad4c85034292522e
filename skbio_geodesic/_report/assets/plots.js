// The ordination, and the traces of runs.

// Plotly reads some tags in its labels, and turns these three entities back into text.
const literal = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const percent = (share) => `${Math.round(100 * share)}%`;
const SHAPE_SIZES = { triangle: 1.15, square: 0.9 }; // so that all look as large
const isTouched = matchMedia("(pointer: coarse)").matches;

const layoutWith = (own) => ({
  font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#59636b" },
  hoverlabel: {
    bgcolor: "white",
    bordercolor: "#b9c0c7",
    font: { color: "#1d2327" },
    align: "left",
  },
  hovermode: "closest",
  showlegend: false,
  ...own,
});
const configWith = (...buttons) => ({
  responsive: true,
  displaylogo: false,
  showTips: false,
  modeBarButtons: [[...buttons, "zoom2d", "pan2d", "resetScale2d", "toImage"]],
  toImageButtonOptions: { format: "svg", filename: "trees" },
});

function hoverText(tree, colouring) {
  const lines = [...new Set([data.colourings[0], colouring])].map(
    (shown) => `${shown.name}: ${valueText(shown, tree) ?? "no value"}`,
  );
  return [`<b>${literal(data.ids[tree])}</b>`, ...lines.map(literal)].join("<br>");
}

/** Point at the tree that is drawn, if it is on the map. */
function pointerTo({ map, axes, tree }) {
  const point = map.trees.indexOf(tree);
  if (point < 0) return [];
  const [x, y] = axes.map((axis) => map.axes[axis][point]);
  const id = data.ids[tree],
    text = literal(id.length > 60 ? `${id.slice(0, 30)}…${id.slice(-29)}` : id);
  const style = {
    arrowhead: 2,
    arrowwidth: 1.3,
    standoff: 4,
    bgcolor: "white",
    bordercolor: "#1d2327",
    font: { color: "#1d2327" },
  };
  return [
    {
      x,
      y,
      text,
      ax: x > 0 ? -30 : 30,
      ay: y > 0 ? 30 : -30,
      xanchor: x > 0 ? "right" : "left",
      ...style,
    },
  ];
}

function drawMap(view) {
  const { map, axes, colouring, selected } = view,
    { trees } = map;
  const styles = stylesOf(colouring),
    extreme = new Set(map.extreme),
    chosen = new Set(selected);
  const size = Math.max(4, Math.min(11, 34 / trees.length ** 0.27));
  const points = {
    type: "scatter",
    mode: "markers",
    x: map.axes[axes[0]],
    y: map.axes[axes[1]],
    hoverinfo: "text",
    hovertext: trees.map((tree) => hoverText(tree, colouring)),
    marker: {
      size: trees.map((tree) => size * (SHAPE_SIZES[styles[tree].shape.split("-")[0]] ?? 1)),
      line: { width: trees.map((tree) => (extreme.has(tree) ? 1.5 : 0)) },
      opacity: trees.length > 600 ? 0.65 : 0.85,
      color: trees.map((tree) => styles[tree].colour),
      symbol: trees.map((tree) => styles[tree].shape + (extreme.has(tree) ? "-open" : "")),
    },
    selectedpoints: selected.length
      ? trees.flatMap((tree, point) => (chosen.has(tree) ? [point] : []))
      : null,
    selected: { marker: { opacity: 1 } },
    unselected: { marker: { opacity: 0.18 } },
  };
  const axis = (k) => ({
    title: { text: `PCo ${k + 1} (${percent(map.explained[k])})`, standoff: 4 },
    showticklabels: false,
    showgrid: false,
    zeroline: false,
    showline: true,
    mirror: true,
    linecolor: "#dde1e5",
  });
  const layout = layoutWith({
    margin: { l: 24, r: 2, t: 4, b: 26 },
    xaxis: axis(axes[0]),
    yaxis: { ...axis(axes[1]), scaleanchor: "x" },
    annotations: pointerTo(view),
    selections: [],
    dragmode: isTouched ? false : "lasso", // a finger must still scroll the page
    uirevision: `${map.name} ${axes}`,
    selectionrevision: Math.random(),
  });
  byId("caption").textContent = captionOf(view);
  return Plotly.react("map", [points], layout, configWith("lasso2d"));
}

function captionOf({ map, axes }) {
  const kept = map.explained[axes[0]] + map.explained[axes[1]],
    all = data.ids.length;
  return [
    "Each point is a tree, and near ones are alike.",
    map.explained[0]
      ? `These two axes keep ${percent(kept)} of the variance in the distances.`
      : "Here all trees are the same.",
    map.trees.length < all &&
      `It is thinned evenly, to ${withCommas(map.trees.length)} of the ${counted(all, "tree")}; the search, the tables and “${data.maps[1].name}” have all.`,
    map.note,
    map.extreme.length && "Hollow points are far from all others, and may be farther than shown.",
  ]
    .filter(Boolean)
    .join(" ");
}

function drawTraces() {
  const { levels = [] } = data.colourings[0],
    after = [];
  const lines = data.traces.flatMap(({ name, burnin, trees, samples, distances }) => {
    const cut = Math.max(
      0,
      samples.findIndex((sample) => sample >= burnin),
    );
    after.push(distances.slice(cut));
    const part = (start, end, opacity) => ({
      type: "scatter",
      mode: "lines",
      opacity,
      hoverinfo: "text",
      x: samples.slice(start, end),
      y: distances.slice(start, end),
      customdata: trees.slice(start, end),
      hovertext: trees.slice(start, end).map((tree) => literal(data.ids[tree])),
      line: { width: 1, color: levelStyle(Math.max(0, levels.indexOf(name))).colour },
    });
    return [part(0, cut + 1, 0.25), part(cut, undefined, 0.85)];
  });
  // A starting tree would flatten the rest, and so would the central tree's own 0.
  const sorted = after.flat().sort((a, b) => a - b),
    low = sorted[1],
    high = sorted.at(-1);
  const range = high > low ? [low - 0.1 * (high - low), high + 0.2 * (high - low)] : undefined;
  const layout = layoutWith({
    margin: { l: 50, r: 6, t: 8, b: 38 },
    xaxis: { title: { text: "Sample" }, zeroline: false, showgrid: false },
    yaxis: {
      title: { text: "Distance to a central tree" },
      range,
      zeroline: false,
      automargin: true,
    },
    dragmode: isTouched ? false : "zoom",
  });
  return Plotly.newPlot("trace", lines, layout, configWith());
}
