import type { BaseGraph } from "../base-graph.js";
import type { GraphBuilder } from "./builder.js";
import { checkLineCount } from "./early-limits.js";
import type { Reading } from "./reading.js";
import { checkDeclared, firstLine, showWords, type Word, wholeNumber, wordsByLine } from "./words.js";

const PROBLEM_LINE = /^[ \t]*p[ \t,;]+[a-z]+[ \t,;]+\d+[ \t,;]+\d/im;

/** Also true for DIMACS problems that are not graphs, so that `readDimacs` can say so. */
export function isDimacs(text: string): boolean {
  return PROBLEM_LINE.test(text) || /^(e \d+ \d+\n){3}/.test(text);
}

export function readDimacs(text: string, builder: GraphBuilder): void {
  const { reading } = builder;
  const lines = wordsByLine(text);
  const problem = findProblemLine(lines, reading);
  const [order, size] = [2, 3].map((position) => wholeNumber(problem, position, reading));
  builder.expect(order, size);
  checkLineCount(text, /^[ \t]{0,99}e\b/gim, 0);
  const nodeAt = (words: Word[], position: number): number => {
    const node = wholeNumber(words, position, reading);
    if (node >= 1 && node <= order) return node;
    throw reading.error(
      words[position].offset,
      `node ${node} is outside 1 to ${order}, which the "p" line declares`,
    );
  };

  const edges: [u: number, v: number, weight: string | undefined, offset: number][] = [];
  const weights = new Map<number, Word>();
  for (const words of lines) {
    const [{ text: kind, offset }] = words;
    if (/^e$/i.test(kind) && words.length <= 4) {
      edges.push([nodeAt(words, 1), nodeAt(words, 2), words[3]?.text, offset]);
    } else if (/^[nv]$/i.test(kind) && words.length === 3) {
      const node = nodeAt(words, 1);
      if (weights.has(node)) throw reading.error(offset, `node ${node} gets a second weight`);
      weights.set(node, words[2]);
    } else {
      throw reading.error(
        offset,
        `expected "e U V", "n NODE WEIGHT" or a comment, found ${showWords(words)}`,
      );
    }
  }
  // Some published files count each edge from both ends.
  if (size > 0 && 2 * edges.length === size)
    reading.warn(
      "count-mismatch",
      problem[3].offset,
      `${size} edges are declared, but ${edges.length} are listed`,
    );
  else checkDeclared(problem[3], edges.length, "edges", reading);
  for (let node = 1; node <= order; node++) {
    const weight = weights.get(node);
    builder.addNode(node, weights.size > 0 ? { weight: weight?.text ?? 1 } : {}, weight?.offset);
  }
  for (const [u, v, weight, offset] of edges) builder.addEdge(u, v, { weight }, offset);
  builder.finish();
}

/** Nodes are numbered from 1 in their order. Comments give the ids that this changes. */
export function writeDimacs(graph: BaseGraph): string {
  const numbers = new Map(graph.nodes().map((node, position) => [node, position + 1]));
  return [
    ...[...numbers].flatMap(([node, number]) =>
      node === String(number) ? [] : `c node ${number} is ${JSON.stringify(node)}`,
    ),
    `p edge ${graph.order} ${graph.size}`,
    ...[...graph.nodeWeights].map(([node, weight]) => `n ${numbers.get(node)} ${weight}`),
    ...graph.mapEdges((_, { weight = "" }, u, v) =>
      `e ${numbers.get(u)} ${numbers.get(v)} ${weight}`.trimEnd(),
    ),
    "",
  ].join("\n");
}

/** Leaves the rest of the lines in the generator. */
function findProblemLine(lines: Generator<Word[]>, reading: Reading): Word[] {
  const words = firstLine(lines, ([{ text }]) => /^[envp]$/i.test(text), reading);
  if (!words) throw reading.error(0, 'DIMACS starts with a line "p edge NODES EDGES"');
  const [{ text, offset }, kind] = words;
  if (!/^p$/i.test(text))
    throw reading.error(offset, 'the line "p edge NODES EDGES" must come before this one');
  if (/^(edges?|col|clq)$/i.test(kind?.text ?? "")) return words;
  throw reading.error(offset, `only "p edge" problems are graphs, found ${showWords(words)}`, "unsupported");
}
