// What is shown, and the controls that change it.

const view = {
  map: data.maps[0],
  axes: [0, 1],
  colouring: data.colourings[0],
  selected: [],
  tree: null,
  cluster: null,
  beside: clusterLabels[0],
  taxa: [],
  aboutLengths: false,
  toScale: null,
};
const HINT = isTouched
  ? "Tap a point to draw its tree."
  : "Click a point to draw its tree. Drag around some to select them.";
const allTrees = data.ids.map((_, tree) => tree);
const taxaOf = (row) => (row?.dataset.taxa ?? "").split(",").filter(Boolean).map(Number);
const say = (...parts) => byId("status").replaceChildren(...parts);

/** Draw a tree. With `keepMarks`, the taxa that were in question still are. */
function showTree(tree, keepMarks) {
  Object.assign(
    view,
    { tree, beside: data.labels[tree] },
    keepMarks ? {} : { taxa: [], aboutLengths: false },
  );
  drawViewer(view);
}

/** Compare a cluster's mean with that of the largest other one, marking a row of differences. */
function showMean(cluster, row = document.querySelector(`tr[data-cluster="${cluster}"]`)) {
  Object.assign(view, {
    tree: null,
    cluster,
    beside: clusterLabels.find((label) => label !== cluster),
  });
  Object.assign(view, { taxa: taxaOf(row), aboutLengths: row?.dataset.kind === "rate" });
  drawViewer(view);
}

/** Draw the last tree of the run that has a split most, beside where the run that has it least ended. */
function showSplit(taxa, frequencies) {
  const [{ trees: first }] = data.traces;
  const ends =
    data.traces.length > 1
      ? data.traces.map(({ trees }) => trees.at(-1))
      : [first[first.length >> 2], first.at(-1)];
  const [most, least] = [Math.max, Math.min].map(
    (pick) => ends[frequencies.indexOf(pick(...frequencies))],
  );
  drawViewer(Object.assign(view, { tree: most, beside: data.labels[least], taxa }));
}

/** Change the tree that is drawn, without drawing every point again. */
function pointAt(tree, keepMarks) {
  showTree(tree, keepMarks);
  Plotly.relayout("map", { annotations: pointerTo(view) });
}

/** Select some trees, and call `show` to draw something of them. */
function select(trees, show = () => (trees.length ? showTree(trees[0]) : drawViewer(view))) {
  view.selected = trees;
  byId("actions").hidden = !trees.length;
  say(trees.length ? `${counted(trees.length, "tree")} selected.` : HINT);
  document.querySelector("tr.current")?.classList.remove("current");
  show();
  drawMap(view);
}

function step(by) {
  const { selected, tree } = view,
    place = selected.indexOf(tree);
  pointAt(selected.at(place < 0 ? Math.min(by, 0) : (place + by) % selected.length), true);
}

/** Select the trees whose ids hold some text, an exact match first. Else mark such taxa. */
function search(text) {
  const loosely = (name) => name.toLowerCase().replaceAll("_", " ").trim(),
    query = loosely(text);
  if (!query) return select([]);
  const matching = (names) => {
    const exact = names.indexOf(text);
    return exact >= 0
      ? [exact]
      : names.flatMap((name, k) => (loosely(name).includes(query) ? [k] : []));
  };
  const trees = matching(data.ids),
    taxa = matching(data.taxa);
  if (trees.length && (data.ids.includes(text) || !data.taxa.includes(text))) return select(trees);
  view.taxa = taxa;
  select([]);
  if (taxa.length === 1) describeTaxon(taxa[0]);
  else
    say(
      taxa.length
        ? `Marked ${taxa.length} taxa in the drawn trees.`
        : `No tree or taxon matches “${text}”.`,
    );
}

/** Offer the trees in which a taxon is flagged, and those that lack it. */
function describeTaxon(taxon) {
  const offer = (words, trees) => {
    const button = html("button", { class: "link" }, `${words} ${counted(trees.length, "tree")}.`);
    button.onclick = () => select(trees, () => showTree(trees[0], true));
    return trees.length ? [" ", button] : [];
  };
  const flagged = allTrees.filter((tree) => faultsOf(tree).some((fault) => fault.taxon === taxon));
  // A drawing that was left out cannot say.
  const lacking = data.trees.includes(null)
    ? []
    : allTrees.filter((tree) => data.trees[tree][0].includes(2 * taxon + 1));
  say(
    `Marked ${data.taxa[taxon]}.`,
    ...offer("Flagged in", flagged),
    ...offer("Missing from", lacking),
  );
}

/** Follow a row of a table, or a link among the findings. */
function follow(item) {
  const { tree, cluster, run, frequencies, goto } = item.dataset;
  if (goto) return byId(goto).scrollIntoView({ behavior: "smooth" });
  if (tree) select([+tree]);
  if (run) select(data.traces[run].trees, () => showTree(data.traces[run].trees.at(-1)));
  if (frequencies) select([], () => showSplit(taxaOf(item), frequencies.split(",").map(Number)));
  if (cluster) {
    const row = item.matches("tr") ? item : undefined;
    select(
      allTrees.filter((k) => data.labels[k] === +cluster),
      () => showMean(+cluster, row),
    );
  }
  item.classList.toggle("current", item.matches("tr"));
  if (getComputedStyle(byId("viewer")).position !== "sticky")
    byId("viewer").scrollIntoView({ behavior: "smooth" });
}

async function copy(text, button) {
  // The old way also works in a notebook's frame, where the new one may be forbidden.
  const field = document.body.appendChild(
    html("textarea", { style: "position: fixed; top: 0; opacity: 0" }, text),
  );
  field.select();
  let done = document.execCommand("copy");
  field.remove();
  done ||= await navigator.clipboard?.writeText(text).then(
    () => true,
    () => false,
  );
  const label = (button.dataset.label ??= button.textContent);
  button.textContent = done ? "Copied" : "Could not copy";
  setTimeout(() => (button.textContent = label), 1500);
}

const selectedIds = () => view.selected.map((tree) => `${data.ids[tree]}\n`).join("");

function save() {
  const href = URL.createObjectURL(new Blob([selectedIds()], { type: "text/plain" }));
  html("a", { href, download: "selected_ids.txt" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function fillControls() {
  const options = (items, keep = () => true) =>
    items.flatMap((item, value) => (keep(item) ? [html("option", { value }, item.name)] : []));
  const own = options(data.colourings, (colouring) => colouring.own);
  byId("colour").append(...options(data.colourings, (colouring) => !colouring.own));
  if (own.length) byId("colour").append(html("optgroup", { label: "Your metadata" }, ...own));
  byId("space").append(...options(data.maps));
  byId("beside").append(
    ...clusterLabels.map((value) => html("option", { value }, meanName(value))),
  );
  byId("beside").disabled = clusterLabels.length < 2;
  for (const place of document.querySelectorAll("[data-swatch]"))
    place.append(swatch(levelStyle(place.dataset.swatch - 1)));
}

function connectControls() {
  const onChange = (id, change, draw) =>
    byId(id).addEventListener("change", ({ target }) => {
      change(target.value);
      draw(view);
    });
  onChange("colour", (k) => drawLegend((view.colouring = data.colourings[k]), select), drawMap);
  onChange("space", (k) => (view.map = data.maps[k]), drawMap);
  onChange("axes", (pair) => (view.axes = pair.split(",").map(Number)), drawMap);
  onChange("beside", (label) => (view.beside = +label), drawViewer);
  byId("to-scale").onchange = ({ target }) =>
    drawViewer(Object.assign(view, { toScale: target.checked }));
  let typing;
  byId("search").oninput = ({ target }) => {
    clearTimeout(typing);
    typing = setTimeout(() => search(target.value), 150);
  };
  byId("search").onkeydown = ({ key }) => key === "Enter" && view.selected.length > 1 && step(1);
  byId("previous").onclick = () => step(-1);
  byId("next").onclick = () => step(1);
  byId("copy").onclick = ({ target }) => copy(selectedIds(), target);
  byId("save").onclick = save;
  byId("clear").onclick = () => search((byId("search").value = ""));
  byId("copy-methods").onclick = ({ target }) => copy(byId("methods-text").innerText, target);
  byId("select-outliers")?.addEventListener("click", () =>
    select(Object.keys(data.faults).map(Number)),
  );
  for (const item of document.querySelectorAll("tbody tr, button[data-cluster], [data-goto]")) {
    item.onclick = () => follow(item);
    if (item.matches("tr")) item.onkeydown = ({ key }) => key === "Enter" && follow(item);
  }
  byId("pair").onmouseover = ({ target }) => {
    for (const name of byId("pair").querySelectorAll(".hovered")) name.classList.remove("hovered");
    for (const name of byId("pair").querySelectorAll(`[data-taxon="${target.dataset.taxon}"]`))
      name.classList.add("hovered");
  };
  let width = innerWidth;
  addEventListener("resize", () => width !== (width = innerWidth) && drawViewer(view));
}

async function start() {
  fillControls();
  connectControls();
  say(HINT);
  drawLegend(view.colouring, select);
  // Open on the clearest difference, or else on the worst outlier, or else on a late tree.
  const difference = document.querySelector("tr[data-cluster]"),
    outlier = document.querySelector("tr[data-tree]");
  if (difference) showMean(+difference.dataset.cluster);
  else showTree(outlier ? +outlier.dataset.tree : (data.traces[0]?.trees.at(-1) ?? 0));
  const map = await drawMap(view);
  map.on("plotly_click", ({ points }) => {
    const tree = view.map.trees[points[0].pointIndex];
    pointAt(tree, view.selected.includes(tree) || byId("search").value);
  });
  map.on(
    "plotly_selected",
    (lasso) =>
      lasso?.lassoPoints && select(lasso.points.map((point) => view.map.trees[point.pointIndex])),
  );
  map.on("plotly_deselect", () => select([]));
  if (data.traces.length)
    (await drawTraces()).on("plotly_click", ({ points }) => pointAt(points[0].customdata));
  document.body.dataset.ready = Math.round(performance.now());
}

start();
