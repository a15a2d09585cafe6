export function bitstrings(length) {
  return Array.from({ length: 2 ** length }, (_, index) => index.toString(2).padStart(length, "0"));
}

export function quboValue(matrix, bits) {
  return matrix.flatMap((row, i) => row.map((entry, j) => entry * bits[i] * bits[j])).reduce((a, b) => a + b);
}

export function quboOptimum(matrix) {
  const scored = bitstrings(matrix.length).map((bits) => ({ bits, value: quboValue(matrix, bits) }));
  return scored.reduce((best, next) => (next.value < best.value ? next : best));
}

export function isIndependent(graph, nodes) {
  return nodes.every((u) => nodes.every((v) => !graph.hasEdge(u, v)));
}

export function heaviestSetWeight(graph) {
  const sets = bitstrings(graph.order).map((bits) => graph.nodes().filter((_, i) => bits[i] === "1"));
  const weightOf = (nodes) =>
    nodes.reduce((sum, node) => sum + (graph.getNodeAttribute(node, "weight") ?? 1), 0);
  return Math.max(...sets.filter((nodes) => isIndependent(graph, nodes)).map(weightOf));
}

/** Every set of the most weight in which no two are neighbours, as bitstrings. */
export function heaviestSets(weights, neighbours) {
  let best = { weight: -1, sets: [] };
  const slack = 1e-9 * Math.max(...weights);
  const visit = (bits, free, weight) => {
    if (weight + free.reduce((sum, node) => sum + weights[node], 0) < best.weight - slack) return;
    if (free.length === 0) {
      if (weight > best.weight + slack) best = { weight, sets: [] };
      return void best.sets.push(bits.join(""));
    }
    const [node, ...rest] = free;
    const apart = rest.filter((other) => !neighbours[node].includes(other));
    visit(bits.with(node, 1), apart, weight + weights[node]);
    if (apart.length < rest.length || weights[node] <= slack) visit(bits, rest, weight);
  };
  const order = new Set();
  for (const root of weights.keys()) {
    order.add(root);
    for (const node of order) for (const other of neighbours[node]) order.add(other);
  }
  visit(
    weights.map(() => 0),
    [...order],
    0,
  );
  return best.sets;
}

export function withinRadius(atoms, radius) {
  return atoms.map((a, i) =>
    [...atoms.keys()].filter((j) => j !== i && Math.hypot(a.x - atoms[j].x, a.y - atoms[j].y) <= radius),
  );
}
