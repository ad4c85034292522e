// A tree, or a cluster's mean, beside a mean.

const clusterLabels = Object.keys(data.means).map(Number);
const meanName = (label) =>
  clusterLabels.length > 1 ? `Mean of ${data.noun} ${label}` : "Mean of all trees";
const faultsOf = (tree) => data.faults[tree] ?? [];
let firstMean; // every drawing follows its root and order, so that the eye can compare them

function factsOf(tree) {
  const values = data.colourings.flatMap((colouring) => {
    const text = valueText(colouring, tree);
    return text === null || (text === "0" && !colouring.own) ? [] : [`${colouring.name}: ${text}`];
  });
  return [
    html("p", { class: "note" }, values.join(" · ")),
    ...faultsOf(tree).map(({ taxon, text }) =>
      html("p", {}, html("b", {}, data.taxa[taxon] ?? "The whole tree"), ` ${text}.`),
    ),
  ];
}

function drawKey(left, marked) {
  const entries = [[html("span", { class: "conflict" }, "━● "), "conflicts with the other tree"]];
  if (!preorder(left).some((node) => node.conflict)) entries[0] = ["No edges conflict."];
  if (marked) entries.push([html("span", { class: "marked" }, "name"), " in question"]);
  if (tipsOf(left).some((tip) => tip.grafted)) {
    entries.push([html("span", { class: "grafted" }, "┄ name"), " missing, so grafted on"]);
  }
  if (!data.rooted) entries.push(["Roots are arbitrary."]);
  byId("key").replaceChildren(...entries.flatMap((parts) => [html("span", {}, ...parts), " "]));
}

/** Tell if drawing a tree to scale would leave much of its branching too tight to see. */
function isSquashed(root) {
  const lengths = preorder(root)
    .filter((node) => node.parent && !isTip(node))
    .map((node) => node.length);
  const deepest = [...depthsOf(root).values()].reduce((most, depth) => Math.max(most, depth));
  return lengths.sort((a, b) => a - b)[lengths.length >> 2] < deepest / 80;
}

/** In tall drawings, bring the first marked taxon of each into view. */
function scrollToMarks() {
  const boxes = [byId("left"), byId("right")];
  for (const box of boxes) {
    const mark = box.querySelector("rect");
    if (!mark) continue;
    const offset = mark.getBoundingClientRect().top - box.getBoundingClientRect().top;
    if (offset < 3 * ROW || offset > box.clientHeight - 3 * ROW)
      box.scrollTop += offset - box.clientHeight / 2;
  }
  if (!boxes[0].querySelector("rect")) boxes[1].scrollTop = boxes[0].scrollTop;
  // From then on the two scroll together, led by the one under the mouse.
  for (const [box, other] of [boxes, [...boxes].reverse()]) {
    const lead = other.scrollTop - box.scrollTop;
    box.onscroll = () => box.matches(":hover") && (other.scrollTop = box.scrollTop + lead);
  }
}

/** Draw `tree`, or if it is null the mean of `cluster`, beside the mean of `beside`. */
function drawViewer({ tree, cluster, beside, taxa, aboutLengths, toScale, selected }) {
  const isMean = tree === null,
    shape = isMean ? data.means[cluster] : data.trees[tree];
  const place = selected.indexOf(tree);
  byId("viewer-title").textContent = isMean
    ? `The typical tree of ${data.noun} ${cluster}`
    : /^\d+$/.test(data.ids[tree])
      ? `Tree ${data.ids[tree]}`
      : data.ids[tree];
  byId("left-name").textContent =
    `${isMean ? meanName(cluster) : "This tree"} (${counted(data.taxa.length, "tip")})`;
  byId("beside").value = beside;
  byId("stepper").hidden = selected.length < 2;
  byId("step").textContent = `${place < 0 ? "–" : place + 1} of ${withCommas(selected.length)}`;
  byId("facts").replaceChildren(
    ...(isMean
      ? [
          html(
            "p",
            { class: "note" },
            "A mean leaves unresolved what its trees disagree on. Click a point to see one of them.",
          ),
        ]
      : factsOf(tree)),
  );
  firstMean ??= arranged(data.means[clusterLabels[0]]);
  const right = arranged(data.means[beside], firstMean),
    left = shape && arranged(shape, right);
  const marks = new Map(taxa.map((taxon) => [taxon, ""]));
  for (const { taxon, reason } of faultsOf(tree)) if (taxon !== null) marks.set(taxon, reason);
  // Until the reader chooses, lengths are drawn if they are the point, or hide nothing.
  aboutLengths ||= faultsOf(tree).some(({ reason }) => reason !== "moved");
  toScale ??= aboutLengths || !isSquashed(right);
  byId("to-scale").checked = toScale;
  if (left) {
    markConflicts(left, right);
    drawKey(left, marks.size);
    drawTree(byId("left"), left, marks, toScale);
  } else {
    byId("key").replaceChildren();
    byId("left").replaceChildren(
      html("p", { class: "note" }, "This tree was left out, to keep the file small."),
    );
  }
  drawTree(byId("right"), right, new Map([...marks.keys()].map((taxon) => [taxon, ""])), toScale);
  scrollToMarks();
}
