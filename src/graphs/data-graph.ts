import { checkOptions, checkValue, freshSeedField } from "../input/options.js";
import {
  count,
  list,
  number,
  openObject,
  optional,
  positive,
  positiveShare,
  share,
  textOrNumber,
  tuple,
  wholeBetween,
  withDefault,
} from "../input/rules.js";
import { Random, type SeedOptions } from "../numerics/random.js";
import { BaseGraph } from "./base-graph.js";
import type { Point } from "./geometry.js";
import {
  circleLattice,
  gridSites,
  heavyHexagonalLattice,
  hexagonalLattice,
  joinNeighbours,
  type Lattice,
  triangularLattice,
} from "./lattices.js";
import { checkCount } from "./limits.js";
import { type MatrixLike, symmetricMatrix, zeroMatrix } from "./matrix.js";
import type { NodeId } from "./node-id.js";
import { erdosRenyiEdges, randomCoords } from "./random-graphs.js";

export interface LatticeOptions {
  /** The distance between neighbouring sites. Default: 1. */
  readonly spacing?: number;
}

export interface CircleOptions extends LatticeOptions {
  /** Default: [0, 0]. */
  readonly center?: readonly [x: number, y: number];
}

export interface KingsOptions extends LatticeOptions, SeedOptions {
  /** Sites [i, j] that stay empty, with 0 ≤ i < m and 0 ≤ j < n. */
  readonly vacancies?: readonly (readonly [i: number, j: number])[];
  /** The share of the other sites that get a node, chosen at random. Default: 1. */
  readonly filling?: number;
}

export interface RandomUdOptions extends SeedOptions {
  /** Nodes at most this far apart are joined. Default: 1. */
  readonly radius?: number;
  /** The side of the square that the nodes fall on. Default: (radius / 2) √(π n). */
  readonly L?: number;
}

export interface FromMatrixOptions {
  /** An id for each row. Default: 0, 1, 2, … */
  readonly labels?: readonly NodeId[];
}

const length = positive;
const latticeOptions = { spacing: withDefault(length, 1) };
const circleOptions = { ...latticeOptions, center: withDefault(tuple(number(), number()), [0, 0]) };
const randomUdOptions = { ...freshSeedField, radius: withDefault(length, 1), L: optional(length) };

/** The graph that holds a problem: a `BaseGraph` with generators and conversions. */
export class DataGraph extends BaseGraph {
  /**
   * Each entry other than zero becomes an edge with that weight, and the diagonal, unless it is all
   * zero, becomes the node weights. The matrix is symmetric, or triangular and then mirrored.
   */
  static fromMatrix(data: MatrixLike, options: FromMatrixOptions = {}): DataGraph {
    const matrix = symmetricMatrix(data);
    const ids = list(textOrNumber, matrix.length, matrix.length);
    const { labels } = checkOptions({ labels: optional(ids) }, options, "fromMatrix options");
    const isEdge = (i: number, j: number): boolean => j > i && matrix[i][j] !== 0;
    checkCount(
      matrix.reduce((count, row, i) => count + row.filter((_, j) => isEdge(i, j)).length, 0),
      "edges",
    );
    const graph = DataGraph.fromNodes(labels ?? matrix.keys());
    const nodes = graph.nodes();
    const diagonal = matrix.map((row, i) => row[i]);
    if (diagonal.some((weight) => weight !== 0)) graph.nodeWeights = diagonal;
    for (const [i, row] of matrix.entries()) {
      for (const [j, weight] of row.entries())
        if (isEdge(i, j)) graph.addEdge(nodes[i], nodes[j], { weight });
    }
    return graph;
  }

  /** `n` nodes along the x axis, from the origin. */
  static line(n: number, options: LatticeOptions = {}): DataGraph {
    return spaced(joinNeighbours(gridSites(nodeCount(n), 1)), options);
  }

  /** A ring of `n` nodes, anticlockwise from the right. */
  static circle(n: number, options: CircleOptions = {}): DataGraph {
    const { spacing, center } = checkOptions(circleOptions, options, "circle options");
    return placed(circleLattice(nodeCount(n)), spacing, center);
  }

  /** `m` × `n` nodes. Node i·n + j is at (i, j) times the spacing. */
  static square(m: number, n: number, options: LatticeOptions = {}): DataGraph {
    return spaced(joinNeighbours(gridSites(...shape(m, n))), options);
  }

  /** `m` rows of `n` triangles. */
  static triangular(m: number, n: number, options: LatticeOptions = {}): DataGraph {
    return spaced(triangularLattice(...shape(m, n)), options);
  }

  /** `m` rows of `n` hexagons. */
  static hexagonal(m: number, n: number, options: LatticeOptions = {}): DataGraph {
    return spaced(hexagonalLattice(...shape(m, n)), options);
  }

  /** `m` rows of `n` hexagons, with one more node on each of their sides. */
  static heavyHexagonal(m: number, n: number, options: LatticeOptions = {}): DataGraph {
    return spaced(heavyHexagonalLattice(...shape(m, n)), options);
  }

  /** The sites of `square`, joined along diagonals too, some of which may be empty. */
  static kings(m: number, n: number, options: KingsOptions = {}): DataGraph {
    const all = gridSites(...shape(m, n));
    const schema = {
      ...latticeOptions,
      ...freshSeedField,
      vacancies: withDefault(list(tuple(wholeBetween(0, m - 1), wholeBetween(0, n - 1))), []),
      filling: withDefault(positiveShare, 1),
    };
    const { spacing, seed, vacancies, filling } = checkOptions(schema, options, "kings options");
    const vacant = new Set(vacancies.map(([i, j]) => i * n + j));
    const open = all.filter((_, site) => !vacant.has(site));
    const filled = new Set(new Random(seed).shuffled(open).slice(0, Math.round(filling * open.length)));
    const sites = open.filter((site) => filled.has(site));
    return placed(joinNeighbours(sites, Math.SQRT2), spacing);
  }

  /** An Erdős–Rényi graph: each pair is joined with probability `p`. It has no coordinates. */
  static randomEr(n: number, p: number, options: SeedOptions = {}): DataGraph {
    checkValue(share, p, "edge probability");
    const { seed } = checkOptions(freshSeedField, options, "randomEr options");
    const edges = erdosRenyiEdges(nodeCount(n), p, seed);
    const graph = DataGraph.fromNodes(new Array(n).keys());
    graph.addEdges(edges);
    return graph;
  }

  /** A unit-disk graph of `n` nodes that are uniform on a square around the origin. */
  static randomUd(n: number, options: RandomUdOptions = {}): DataGraph {
    const { radius, L, seed } = checkOptions(randomUdOptions, options, "randomUd options");
    const points = randomCoords(nodeCount(n), { L: L ?? (radius / 2) * Math.sqrt(Math.PI * n), seed });
    return placed(joinNeighbours(points, radius), 1);
  }

  /** The inverse of `fromMatrix`, in the nodes' order. An edge without a weight counts as 1, a node as 0. */
  toMatrix(): number[][] {
    const matrix = zeroMatrix(this.order);
    const rows = new Map(this.nodes().map((node, row) => [node, row]));
    const put = (u: string, v: string, weight: number): void => {
      const [i, j] = [rows.get(u) as number, rows.get(v) as number];
      matrix[i][j] = matrix[j][i] = weight;
    };
    this.forEachNode((node, { weight = 0 }) => put(node, node, weight));
    this.forEachEdge((_, { weight = 1 }, u, v) => put(u, v, weight));
    return matrix;
  }
}

function nodeCount(n: number): number {
  checkCount(checkValue(count, n, "number of nodes"), "nodes");
  return n;
}

function shape(m: number, n: number): [number, number] {
  checkValue(openObject({ m: count, n: count }), { m, n }, "lattice size");
  return [m, n];
}

function spaced(lattice: Lattice, options: LatticeOptions): DataGraph {
  return placed(lattice, checkOptions(latticeOptions, options, "lattice options").spacing);
}

function placed({ points, edges }: Lattice, spacing: number, origin: Point = [0, 0]): DataGraph {
  const graph = DataGraph.fromCoordinates(
    points.map(([x, y]) => [origin[0] + spacing * x, origin[1] + spacing * y]),
  );
  graph.addEdges(edges);
  return graph;
}
