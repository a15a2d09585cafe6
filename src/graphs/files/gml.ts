import { showValue } from "../../input/check.js";
import { MAX_NESTING, nestingError } from "../../input/json.js";
import { tooMany } from "../../input/limits.js";
import { parseNumber } from "../../input/number-text.js";
import { idFromText } from "../node-id.js";
import type { GraphBuilder } from "./builder.js";
import { checkElementCounts } from "./early-limits.js";
import { FILE, type Reading } from "./reading.js";

/** GML is a list of keys with values, and a value is a number, a string or such a list in brackets. */
interface Entry {
  readonly key: string;
  readonly value: string | number | Entry[];
  readonly offset: number;
}

const MAX_ENTRIES = 8_000_000;
const ENTITIES = new Map(
  Object.entries({ amp: "&", quot: '"', lt: "<", gt: ">", apos: "'", nbsp: "\u00a0" }),
);
/** NetworkX writes a list as one key many times, and marks a list of one value with this. */
const LIST_MARK = "_networkx_list_start";

export function isGml(head: string): boolean {
  return /(?:^|["\d] )[ \t]{0,40}graph\s{0,40}\[\s{0,200}[a-z#\]]/im.test(head);
}

/** As in NetworkX, nodes are known by their labels, if all have different ones, and otherwise by their ids. */
export function readGml(text: string, builder: GraphBuilder): void {
  const { reading } = builder;
  checkElementCounts(text, (name) => new RegExp(String.raw`\b${name}\s{0,40}\[`, "g"), builder);
  const [graph, second] = listsNamed(parse(text, reading), "graph");
  if (!graph) throw reading.error(0, 'it holds no "graph [ … ]"');
  if (second)
    throw reading.error(second.offset, "a second graph starts. Save each in its own file", "unsupported");
  const {
    directed,
    multigraph: _multigraph,
    ...about
  } = attributesOf(graph.value.filter(({ key }) => key !== "node" && key !== "edge"));
  builder.describeGraph(about);
  if (directed) builder.noteDirected(graph.offset);

  const nodes = listsNamed(graph.value, "node").map(({ value, offset }) => ({
    offset,
    data: attributesOf(value),
  }));
  const labels = new Set(
    nodes.flatMap(({ data: { label } }) => (label === undefined || label === "" ? [] : String(label))),
  );
  const names = new Map<string, unknown>();
  for (const { data, offset } of nodes) {
    const { id, label, graphics, ...attributes } = data;
    if (id === undefined) throw reading.error(offset, "a node's id is missing");
    if (names.has(String(id))) throw reading.error(offset, `node ${showValue(String(id))} is listed twice`);
    const isNamed = labels.size === nodes.length;
    const name = isNamed ? idFromText(String(label)) : id;
    names.set(String(id), name);
    // Coordinates among the data outrank the position in a drawing.
    const { x, y } =
      "pos" in attributes || "x" in attributes ? {} : ((graphics ?? {}) as Record<string, unknown>);
    builder.addNode(name, { x, y, ...attributes, label: isNamed ? undefined : label }, offset);
  }
  for (const { value, offset } of listsNamed(graph.value, "edge")) {
    const { source, target, graphics: _graphics, ...attributes } = attributesOf(value);
    const [u, v] = [source, target].map((id) => {
      if (names.has(String(id))) return names.get(String(id));
      const detail =
        id === undefined ? "needs a source and a target" : `ends at ${showValue(id)}, which is no node's id`;
      throw reading.error(offset, `an edge ${detail}`);
    });
    builder.addEdge(u, v, attributes, offset);
  }
  builder.finish();
}

function parse(text: string, reading: Reading): Entry[] {
  const tokens = /#.*|"[^"]*"?|[[\]]|[^\s[\]"]+/g;
  const next = (): RegExpExecArray | null => {
    let token = tokens.exec(text);
    while (token?.[0][0] === "#") token = tokens.exec(text);
    return token;
  };
  const open: Entry[][] = [[]];
  for (let count = 0, key = next(); key; key = next()) {
    if (key[0] === "]" && open.length > 1) {
      open.pop();
      continue;
    }
    if (!/^[a-z_]/i.test(key[0]))
      throw reading.error(key.index, `expected a key, found ${showValue(key[0])}`);
    if (++count > MAX_ENTRIES) throw tooMany(FILE, "keys", MAX_ENTRIES);
    const token = next()?.[0] ?? "]";
    if (token === "]" || (token[0] === '"' && !token.slice(1).endsWith('"')))
      throw reading.error(key.index, `${showValue(key[0])} has no whole value`);
    const value =
      token === "[" ? [] : token[0] === '"' ? unescaped(token.slice(1, -1)) : (parseNumber(token) ?? token);
    open[open.length - 1].push({ key: key[0], value, offset: key.index });
    if (Array.isArray(value) && open.push(value) > MAX_NESTING) throw nestingError(text, key.index, FILE);
  }
  if (open.length > 1)
    throw reading.error(text.length, 'a "]" is missing, so the file may have been cut short');
  return open[0];
}

function listsNamed(entries: readonly Entry[], name: string): (Entry & { value: Entry[] })[] {
  return entries.filter(
    (entry): entry is Entry & { value: Entry[] } => entry.key === name && Array.isArray(entry.value),
  );
}

function attributesOf(entries: readonly Entry[]): Record<string, unknown> {
  const lists = new Map<string, unknown[]>();
  for (const { key, value } of entries) {
    const list = lists.get(key) ?? [];
    list.push(Array.isArray(value) ? attributesOf(value) : value);
    lists.set(key, list);
  }
  return Object.fromEntries(
    Array.from(lists, ([key, list]) => [
      key,
      list.length > 1 ? list.filter((item) => item !== LIST_MARK) : list[0],
    ]),
  );
}

function unescaped(text: string): string {
  return text.replace(
    /&(?:#(\d{1,7}|x[\da-f]{1,6})|(\w{2,4}));/gi,
    (entity, code?: string, name?: string) => {
      if (name) return ENTITIES.get(name) ?? entity;
      const point = Number(`0${code}`);
      return point <= 0x10ffff ? String.fromCodePoint(point) : entity;
    },
  );
}
