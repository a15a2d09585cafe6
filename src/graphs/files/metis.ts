import { RydkitError } from "../../errors.js";
import { eachLine } from "../../input/table.js";
import type { GraphBuilder } from "./builder.js";
import { countMatches } from "./early-limits.js";
import { FILE } from "./reading.js";
import { checkDeclared } from "./words.js";

/** What the first line, "NODES EDGES [FMT [NCON]]", declares. */
interface Header {
  readonly order: number;
  readonly size: number;
  readonly offset: number;
  /** A line starts with this many sizes, which are for partitioning only, and then this many weights. */
  readonly sizes: number;
  readonly weights: number;
  readonly hasEdgeWeights: boolean;
}

interface Adjacency {
  readonly header: Header;
  /** For each node, from the first. */
  readonly nodes: { readonly weight?: number; readonly offset: number }[];
  readonly edges: (readonly [u: number, v: number, weight: number | undefined])[];
}

/** The rows that show whether a faulty file was meant as METIS. */
const SAMPLE_LINES = 50;

/**
 * Reads a METIS graph, in which line k lists the neighbours of node k. Nothing marks the format, so unless it
 * `isNamed`, this gives false for a text whose counts and lists do not agree and whose rows could be a table.
 */
export function readMetis(text: string, isNamed: boolean, builder: GraphBuilder): boolean {
  const { reading } = builder;
  let found: Adjacency;
  try {
    found = parse(text, isNamed, builder);
  } catch (error) {
    const isFault = error instanceof RydkitError && error.code === "malformed-input";
    if (isFault && !isNamed && !isRagged(text)) return false;
    throw error;
  }
  const { header, nodes, edges } = found;
  if (header.sizes > 0 || header.weights > 1)
    reading.warn(
      "ignored-data",
      header.offset,
      "of a node's size and weights, only the first weight is read",
    );
  for (const [k, { weight, offset }] of nodes.entries()) builder.addNode(k + 1, { weight }, offset);
  for (const [u, v, weight] of edges) builder.addEdge(u, v, { weight }, nodes[u - 1].offset);
  builder.finish();
  return true;
}

function parse(text: string, isNamed: boolean, builder: GraphBuilder): Adjacency {
  const { reading } = builder;
  const fault = (offset: number, detail: string) => reading.error(offset, `as METIS, ${detail}`);
  const lines = contentLines(text);
  const header = headerOf(lines.next().value);
  if (!header) throw fault(0, 'it must start with a line "NODES EDGES", and then perhaps FMT and NCON');
  const { order, size, sizes, weights, hasEdgeWeights } = header;
  if (isNamed) builder.expect(order, size);
  // A blank line is a node without neighbours, unless there are enough lines without the blank ones.
  const skipsBlanks = countMatches(text, /^[ \t]*\d/gm, order + 1) > order;
  const result: Adjacency = { header, nodes: [], edges: [] };
  const { nodes, edges } = result;
  /** For each later node, the edges that its line must list again. */
  const awaited = new Map<number, Map<number, number | undefined>>();
  const readNode = (line: string, offset: number): void => {
    const node = nodes.length + 1;
    const numbers = wholeNumbers(line);
    if (!numbers) throw fault(offset, "a line holds only whole numbers");
    if (node > order) throw fault(offset, `${order} nodes are declared, but there are more lines`);
    const step = hasEdgeWeights ? 2 : 1;
    if (numbers.length < sizes + weights || (numbers.length - sizes - weights) % step !== 0)
      throw fault(offset, `node ${node} lacks a weight that the first line declares`);
    const earlier = awaited.get(node);
    for (let k = sizes + weights; k < numbers.length; k += step) {
      const [other, weight] = [numbers[k], hasEdgeWeights ? numbers[k + 1] : undefined];
      const name = `node ${node} lists ${other}`;
      if (other < 1 || other > order || other === node)
        throw fault(offset, `${name}, which is not another of the nodes 1 to ${order}`);
      if (other < node) {
        if (earlier?.get(other) === weight && earlier?.delete(other)) continue;
        throw fault(
          offset,
          `${name}, but node ${other} does not list it${hasEdgeWeights ? " with that weight" : ""}`,
        );
      }
      const later = awaited.get(other) ?? new Map<number, number | undefined>();
      if (later.has(node)) throw fault(offset, `${name} twice`);
      awaited.set(other, later.set(node, weight));
      edges.push([node, other, weight]);
    }
    const [unlisted] = earlier?.keys() ?? [];
    if (unlisted) throw fault(offset, `node ${unlisted} lists ${node}, but node ${node} does not list it`);
    awaited.delete(node);
    nodes.push({ weight: weights > 0 ? numbers[sizes] : undefined, offset });
    builder.expect(node, edges.length);
  };
  for (const [line, offset] of lines)
    if (line !== "" || (!skipsBlanks && nodes.length < order)) readNode(line, offset);
  if (awaited.size > 0) throw fault(text.length, `it ends after ${nodes.length} of ${order} nodes`);
  if (!isNamed && (edges.length !== size || size === 0))
    throw fault(header.offset, `${size} edges are declared, but ${edges.length} are listed`);
  checkDeclared({ text: String(size), offset: header.offset }, edges.length, "edges", reading);
  // Editors trim the blank lines of the last nodes.
  builder.expect(order, 0);
  while (nodes.length < order) readNode("", text.length);
  return result;
}

/** Whether a header is followed by rows of whole numbers that are too uneven for edges or points. */
function isRagged(text: string): boolean {
  const lines = contentLines(text);
  const header = headerOf(lines.next().value);
  const widths: number[] = [];
  for (const [line] of header ? lines : []) {
    const numbers = wholeNumbers(line);
    if (!numbers) return false;
    if (numbers.length > 0 && widths.push(numbers.length) === SAMPLE_LINES) break;
  }
  const isUneven = new Set(widths).size > (widths.some((width) => width > 3) ? 1 : 2);
  return isUneven && widths.length <= (header?.order ?? 0);
}

/** From the first line that is not blank, without comments. */
function* contentLines(text: string): Generator<[line: string, offset: number], undefined> {
  let hasBegun = false;
  for (const [written, offset] of eachLine(text, FILE)) {
    const line = written.trim();
    if (/^[%#]/.test(line)) continue;
    hasBegun ||= line !== "";
    if (hasBegun) yield [line, offset];
  }
}

function headerOf(first: [line: string, offset: number] | undefined): Header | undefined {
  const match = first && /^(\d{1,15})\s+(\d{1,15})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?$/.exec(first[0]);
  if (!match) return undefined;
  const [sizes, hasWeights, hasEdgeWeights] = Array.from((match[3] ?? "").padStart(3, "0"), Number);
  return {
    order: Number(match[1]),
    size: Number(match[2]),
    offset: first[1],
    sizes,
    weights: hasWeights * Number(match[4] ?? 1),
    hasEdgeWeights: hasEdgeWeights === 1,
  };
}

function wholeNumbers(line: string): number[] | undefined {
  return /[^\d\s]|\d{16}/.test(line) ? undefined : (line.match(/\d+/g) ?? []).map(Number);
}
