// Trees as nodes: decoding, rooting and ordering two alike, and finding their conflicts.
// Nothing recurses, as a tree may be thousands of nodes deep.

function preorder(root) {
  const nodes = [],
    pending = [root];
  while (pending.length) {
    const node = pending.pop();
    nodes.push(node);
    for (let k = node.children.length; k--;) pending.push(node.children[k]);
  }
  return nodes;
}

const isTip = (node) => !node.children.length;
const tipsOf = (root) => preorder(root).filter(isTip);

/** Sum something over the tips below each node. */
function sumsBelow(root, ofTip) {
  const sums = new Map();
  for (const node of preorder(root).reverse()) {
    sums.set(
      node,
      isTip(node) ? ofTip(node) : node.children.reduce((sum, child) => sum + sums.get(child), 0),
    );
  }
  return sums;
}

function depthsOf(root) {
  const depths = new Map();
  for (const node of preorder(root))
    depths.set(node, node.parent ? depths.get(node.parent) + node.length : 0);
  return depths;
}

/** See shapes.py for the format. */
function decode([codes, lengths, unit]) {
  const top = { children: [], parent: null, length: 0 },
    open = [top];
  codes.forEach((code, k) => {
    const parent = open.pop(),
      node = { children: [], parent, length: lengths[k] * unit };
    parent.children.push(node);
    if (code >= 0) Object.assign(node, { taxon: code >> 1, grafted: code % 2 === 1 });
    for (let child = 0; child < -code; child++) open.push(node);
  });
  return withoutKnuckles(top);
}

/** Join the edges at nodes with one child, and return the root. */
function withoutKnuckles(root) {
  while (root.children.length === 1) root = root.children[0];
  Object.assign(root, { parent: null, length: 0 });
  for (const node of preorder(root)) {
    if (node.children.length !== 1) continue;
    const [child] = node.children,
      siblings = node.parent.children;
    siblings[siblings.indexOf(node)] = Object.assign(child, {
      parent: node.parent,
      length: child.length + node.length,
    });
  }
  return root;
}

/** Root a tree on the edge above a node, at some distance from it. */
function rootAbove(node, distance) {
  const root = { children: [node], parent: null, length: 0 };
  let lower = root,
    from = node,
    upper = node.parent,
    length = node.length - distance;
  Object.assign(node, { parent: root, length: distance });
  while (upper) {
    const { parent: next, length: nextLength } = upper;
    upper.children.splice(upper.children.indexOf(from), 1);
    lower.children.push(Object.assign(upper, { parent: lower, length }));
    [lower, from, upper, length] = [upper, upper, next, nextLength];
  }
  return withoutKnuckles(root);
}

function rootAtMidpoint(root) {
  const deepest = (top) => {
    const depths = depthsOf(top);
    const tip = tipsOf(top).reduce((a, b) => (depths.get(b) > depths.get(a) ? b : a));
    return [tip, depths.get(tip)];
  };
  let [node, span] = deepest(rootAbove(deepest(root)[0], 0));
  let left = span / 2;
  while (node.parent.parent && node.length < left) [left, node] = [left - node.length, node.parent];
  return rootAbove(node, Math.min(left, node.length));
}

/** Root a tree on the edge that is most like the root of a guide. */
function rootLike(root, guide) {
  const side = new Set(tipsOf(guide.children[0]).map((tip) => tip.taxon));
  const inside = sumsBelow(root, (tip) => +side.has(tip.taxon)),
    size = sumsBelow(root, () => 1);
  const misfit = (node) => {
    const wrong = side.size + size.get(node) - 2 * inside.get(node);
    return Math.min(wrong, size.get(root) - wrong);
  };
  const best = preorder(root)
    .slice(1)
    .reduce((a, b) => ((misfit(b) - misfit(a) || a.length - b.length) < 0 ? b : a));
  root = rootAbove(best, 0);
  // Slide the root along its edge, to bring the two sides as near level as it can.
  const depths = depthsOf(root),
    [near, far] = root.children;
  const reach = (node) => sumsBelow(node, (tip) => depths.get(tip)).get(node) / tipsOf(node).length;
  const shift = Math.max(
    0.05 * far.length,
    Math.min((reach(far) - reach(near)) / 2, 0.95 * far.length),
  );
  near.length += shift;
  far.length -= shift;
  return root;
}

function sortChildren(root, keyOf) {
  for (const node of preorder(root)) node.children.sort((a, b) => keyOf(a) - keyOf(b));
  return root;
}

/** Decode a tree, and lay it out as like a guide as it can be, or else as a ladder. */
function arranged(shape, guide) {
  let root = decode(shape);
  if (!data.rooted) root = guide ? rootLike(root, guide) : rootAtMidpoint(root);
  const size = sumsBelow(root, () => 1);
  if (!guide) return sortChildren(root, (node) => size.get(node));
  const rank = new Map(tipsOf(guide).map((tip, k) => [tip.taxon, k]));
  const ranks = sumsBelow(root, (tip) => rank.get(tip.taxon));
  return sortChildren(root, (node) => ranks.get(node) / size.get(node));
}

/** Mark the edges of each tree that cannot be in the other. Grafted tips are no evidence. */
function markConflicts(first, second) {
  const ignored = new Set(
    [first, second]
      .flatMap(tipsOf)
      .filter((tip) => tip.grafted)
      .map((tip) => tip.taxon),
  );
  const counts = (tip) => +!ignored.has(tip.taxon);
  const nodes = preorder(second),
    number = new Map(nodes.map((node, k) => [node, k]));
  const parents = nodes.map((node) => number.get(node.parent)),
    below = sumsBelow(second, counts);
  const sizes = nodes.map((node) => below.get(node)),
    total = sizes[0] + data.rooted;
  const nodeOf = new Map(nodes.map((node, k) => [node.taxon, k]));
  for (const edge of preorder(first)) {
    if (isTip(edge) || !edge.length) continue;
    const side = tipsOf(edge).filter(counts),
      shared = new Int32Array(nodes.length);
    for (const tip of side) shared[nodeOf.get(tip.taxon)] = 1;
    for (let k = nodes.length - 1; k > 0; k--) {
      const both = shared[k];
      shared[parents[k]] += both;
      const cross =
        both && both < sizes[k] && both < side.length && sizes[k] + side.length - both < total;
      if (cross && nodes[k].length) edge.conflict = nodes[k].conflict = true;
    }
  }
}
