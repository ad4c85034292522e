// Colours that colour-blind readers can tell apart, and the legend.

// Okabe and Ito's palette. With five shapes beside it, 35 levels all look different.
const PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];
const SHAPES = {
  circle: "M1,6a5,5 0 1 0 10,0a5,5 0 1 0 -10,0",
  square: "M1.5,1.5h9v9h-9z",
  "triangle-up": "M6,0.5L12,11H0z",
  diamond: "M6,0L12,6L6,12L0,6z",
  "triangle-down": "M6,11.5L12,1H0z",
};
const VIRIDIS = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [230, 215, 30],
];
const NO_VALUE = { colour: "#c3c8cd", shape: "circle" };
const MOST_LEGEND_ENTRIES = 200;

const levelStyle = (level) => ({
  colour: PALETTE[level % PALETTE.length],
  shape: Object.keys(SHAPES)[level % 5],
});
const swatch = ({ colour, shape }) =>
  svg(
    "svg",
    { class: "swatch", viewBox: "0 0 12 12" },
    svg("path", { d: SHAPES[shape], fill: colour }),
  );

function rampColour(share) {
  const place = share * (VIRIDIS.length - 1),
    k = Math.min(Math.floor(place), VIRIDIS.length - 2);
  return `rgb(${VIRIDIS[k].map((low, channel) => Math.round(low + (VIRIDIS[k + 1][channel] - low) * (place - k)))})`;
}

/** Return the ends of a scale, which is logarithmic if a few large values would use it up. */
function scaleOf({ values }) {
  const known = values.filter((value) => value !== null).sort((a, b) => a - b);
  const low = known[0],
    high = known.at(-1),
    log = low > 0 && high > 5 * known[known.length >> 1];
  const along = log ? Math.log : (x) => x;
  return {
    low,
    high,
    log,
    share: (x) => (along(x) - along(low)) / (along(high) - along(low) || 1),
  };
}

function stylesOf(colouring) {
  const scale = colouring.levels ? null : scaleOf(colouring);
  return colouring.values.map((value) =>
    value === null
      ? NO_VALUE
      : scale
        ? { colour: rampColour(scale.share(value)), shape: "circle" }
        : levelStyle(value),
  );
}

function valueText({ levels, values }, tree) {
  return values[tree] === null ? null : levels ? levels[values[tree]] : rounded(values[tree]);
}

/** Fill the legend. A click on an entry calls `select` with its trees and its name. */
function drawLegend(colouring, select) {
  const { name, levels, values, prefix = "" } = colouring,
    treesOf = new Map();
  values.forEach((value, tree) =>
    (treesOf.get(value) ?? treesOf.set(value, []).get(value)).push(tree),
  );
  const entry = (value, style, text) => {
    const trees = treesOf.get(value);
    const button = html(
      "button",
      { class: "link", title: "Select these trees" },
      swatch(style),
      `${text} (${withCommas(trees.length)})`,
    );
    button.onclick = () => select(trees);
    return button;
  };
  const entries = (levels ?? [])
    .slice(0, MOST_LEGEND_ENTRIES)
    .map((level, code) => entry(code, levelStyle(code), prefix + level));
  if (levels?.length > entries.length) entries.push(`and ${levels.length - entries.length} more`);
  if (!levels && values.some((value) => value !== null)) {
    const { low, high, log } = scaleOf(colouring);
    const ramp = html("span", {
      class: "ramp",
      style: `background: linear-gradient(90deg, ${VIRIDIS.map((rgb) => `rgb(${rgb})`)})`,
    });
    const range =
      low === high
        ? [`${rounded(low)} for all`]
        : [rounded(low), ramp, rounded(high), log ? " (log scale)" : ""];
    entries.push(html("span", {}, `${name}: `, ...range));
  }
  if (treesOf.has(null)) entries.push(entry(null, NO_VALUE, "no value"));
  byId("legend").replaceChildren(...entries);
}
