// QUBO and Ising files that list a term "i j value" on each line: qbsolv's, dimod's COO, and QS.
import { parseNumber } from "../../input/number-text.js";
import type { Attributes, GraphBuilder } from "./builder.js";
import { checkLineCount } from "./early-limits.js";
import type { Reading } from "./reading.js";
import {
  checkDeclared,
  finiteNumber,
  firstLine,
  showWords,
  type Word,
  wholeNumber,
  wordsByLine,
} from "./words.js";

export type TermFormat = "qbsolv" | "coo" | "qs";

interface Term {
  readonly i: number;
  readonly j: number;
  readonly value: number;
  readonly offset: number;
}

const COMMENT = String.raw`^[ \t"]*(?:#|%|//|c\b)`;
const VARTYPE = new RegExp(String.raw`${COMMENT}.{0,200}?\bvartype ?[:=][ \t]*(?:vartype\.)?([\w-]+)`, "im");
const OFFSET = new RegExp(
  String.raw`${COMMENT}[ \t]*(?:objective[ _]?|energy[ _])?offset(?:[ \t]*[:=,;][ \t]*|[ \t]+)([+\-−]?[\d.][^\s;"]*?)[,;" \t]*$`,
  "im",
);
const PAIR_LINE = /^[ \t]{0,99}(\d{1,15})[ \t,;]{1,99}(?!\1\b)\d/gm;

/** The format that the start of a file names. */
export function termFormat(head: string): TermFormat | undefined {
  if (/^[ \t]*p[ \t,;]+qubo[ \t,;]/im.test(head)) return "qbsolv";
  if (/^[ \t]*#[ \t]*(objectiveoffset|vars[ \t,;]+non-?zeros)\b/im.test(head)) return "qs";
  if (!VARTYPE.test(head)) return undefined;
  // The same comment may stand above a table, which has a header or other cells.
  const lines = [...wordsByLine(head)].slice(0, 5);
  const isTerm = (words: Word[]): boolean =>
    words.length === 3 && words.slice(0, 2).every(({ text }) => /^\d+$/.test(text));
  return lines.length > 0 && lines.every(isTerm) ? "coo" : undefined;
}

/** The `offset` and `vartype` that a text's comments give. */
export function commentedObjective(text: string, reading: Reading): Attributes {
  const [kind, constant] = [VARTYPE.exec(text), OFFSET.exec(text)];
  const [vartype, offset] = [kind?.[1].toUpperCase(), constant ? parseNumber(constant[1]) : undefined];
  if (kind && vartype !== "SPIN" && vartype !== "BINARY")
    throw reading.error(kind.index, `the variables must be SPIN or BINARY, not ${vartype}`, "unsupported");
  if (constant && offset === undefined)
    throw reading.error(constant.index, "the offset is not a finite number");
  return { ...(vartype === "SPIN" && { vartype }), ...(offset ? { offset } : {}) };
}

/** Gives a graph whose node weights are the linear terms, and whose edge weights are the pairs' whole costs. */
export function readTerms(text: string, format: TermFormat, builder: GraphBuilder): void {
  checkLineCount(text, PAIR_LINE, format === "qs" ? 1 : 0);
  builder.describeGraph(commentedObjective(text, builder.reading));
  ({ qbsolv: readQbsolv, coo: readCoo, qs: readQs })[format](wordsByLine(text), builder);
  builder.finish();
}

/** "p qubo TOPOLOGY VARIABLES DIAGONALS COUPLERS", then each pair's whole cost. Variables count from 0. */
function readQbsolv(lines: Generator<Word[]>, builder: GraphBuilder): void {
  const { reading } = builder;
  const header = firstLine(lines, ([{ text }]) => /^p$/i.test(text), reading);
  if (header?.length !== 6)
    throw reading.error(
      header?.[0].offset ?? 0,
      'expected a line "p qubo TOPOLOGY VARIABLES DIAGONALS COUPLERS"',
    );
  const [order, , couplers] = [3, 4, 5].map((position) => wholeNumber(header, position, reading));
  builder.expect(order, couplers);
  const terms = Array.from(lines, (words) => termOf(words, reading));
  const diagonals = terms.filter(({ i, j }) => i === j).length;
  checkDeclared(header[4], diagonals, "diagonal terms", reading);
  checkDeclared(header[5], terms.length - diagonals, "couplers", reading);
  addNumbered(terms, 0, order, builder);
}

/** "VARIABLES TERMS", then one triangle of a symmetric matrix, so a pair costs twice its value. */
function readQs(lines: Generator<Word[]>, builder: GraphBuilder): void {
  const { reading } = builder;
  const header = firstLine(lines, ([{ text }]) => /^(\d+|p)$/.test(text), reading)?.filter(
    ({ text }) => text !== "p",
  );
  if (header?.length !== 2)
    throw reading.error(header?.[0]?.offset ?? 0, 'expected a line "VARIABLES TERMS"');
  const [order, count] = [0, 1].map((position) => wholeNumber(header, position, reading));
  builder.expect(order, count - order);
  const terms = Array.from(lines, (words) => termOf(words, reading));
  checkDeclared(header[1], terms.length, "terms", reading);
  const above = new Set(terms.flatMap(({ i, j }) => (i < j ? i * (order + 1) + j : [])));
  const mirror = terms.find(({ i, j }) => i > j && above.has(j * (order + 1) + i));
  if (mirror) {
    const detail = `QS holds one triangle of a matrix, but the pair ${mirror.j} ${mirror.i} is in both. Keep one`;
    throw reading.error(mirror.offset, detail, "ambiguous-input");
  }
  const first = terms.some(({ i, j }) => i === 0 || j === 0) ? 0 : 1;
  const doubled = terms.map((term) => (term.i === term.j ? term : { ...term, value: 2 * term.value }));
  addNumbered(doubled, first, order, builder);
}

/** Each pair's whole cost. The variables are those that the terms name. */
function readCoo(lines: Generator<Word[]>, builder: GraphBuilder): void {
  const variables = new Set<number>();
  const terms = Array.from(lines, (words) => {
    const term = termOf(words, builder.reading);
    builder.expect(variables.add(term.i).add(term.j).size, 0);
    return term;
  });
  for (const variable of [...variables].sort((a, b) => a - b))
    builder.addNode(variable, { weight: 0 }, undefined);
  for (const { i, j, value, offset } of terms) builder.addTerm(i, j, value, offset);
}

function addNumbered(terms: readonly Term[], first: number, count: number, builder: GraphBuilder): void {
  for (let k = 0; k < count; k++) builder.addNode(first + k, { weight: 0 }, undefined);
  for (const { i, j, value, offset } of terms) {
    if (Math.max(i, j) >= first + count) {
      const detail = `variable ${Math.max(i, j)} is outside ${first} to ${first + count - 1}, which the file declares`;
      throw builder.reading.error(offset, detail);
    }
    builder.addTerm(i, j, value, offset);
  }
}

function termOf(words: Word[], reading: Reading): Term {
  const [{ offset }] = words;
  if (words.length > 3) throw reading.error(offset, `expected "I J VALUE", found ${showWords(words)}`);
  const [i, j] = [wholeNumber(words, 0, reading), wholeNumber(words, 1, reading)];
  return { i, j, value: finiteNumber(words, 2, reading), offset };
}
