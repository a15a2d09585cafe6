const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
/** What XML cannot hold even as an entity. */
const ILLEGAL = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;
const LONG_DECIMAL = /-?\d+\.\d{3,}(e-\d+)?/g;
const TEXT_NODE = 3;

/** Text that stays text in SVG and HTML, between tags or in a double-quoted attribute. */
export function escapeText(text: string): string {
  return text.replace(ILLEGAL, "\uFFFD").replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

/** An element's markup, with coordinates rounded to a hundredth of a pixel. `tag` replaces its name. */
export function serialize(element: Element, tag = element.localName): string {
  const attributes = Array.from(element.attributes, ({ name, value }) => {
    const rounded = value.replace(LONG_DECIMAL, (digits) => String(Math.round(100 * Number(digits)) / 100));
    return ` ${name}="${escapeText(rounded)}"`;
  });
  const children = Array.from(element.childNodes, (child) =>
    child.nodeType === TEXT_NODE ? escapeText(child.textContent ?? "") : serialize(child as Element),
  );
  return `<${tag}${attributes.join("")}>${children.join("")}</${tag}>`;
}

/** A number to four digits, in exponent form where that is shorter. */
export function typesetNumber(value: number, digits = 4): string {
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return (isPlain ? String(rounded) : rounded.toExponential().replace("e+", "e")).replaceAll("-", "−");
}

export function shorten(text: string, length: number): string {
  const characters = [...text.replace(/\s+/g, " ")];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : characters.join("");
}

/** Shortens names so that those that differ still do: to their start, else to where they part, else with a number. */
export function shortenApart(names: readonly string[], length: number): string[] {
  const starts = names.map((name) => shorten(name, length));
  const count = new Set(names).size;
  if (new Set(starts).size === count) return starts;
  const spelt = names.map((name) => [...name]);
  const long = spelt.filter((characters) => characters.length > length);
  let shared = 0;
  while (long.length > 1 && long.every((name) => shared < name.length && name[shared] === long[0][shared]))
    shared++;
  const cutLong = (cut: (characters: string[], place: number) => string): string[] =>
    spelt.map((characters, place) => (characters.length > length ? cut(characters, place) : starts[place]));
  const head = Math.floor(length / 2) - 1;
  const attempts = [
    cutLong((name) => shorten(`…${name.slice(Math.min(shared, name.length - length + 1)).join("")}`, length)),
    cutLong((name) => `${name.slice(0, head).join("")}…${name.slice(head + 1 - length).join("")}`),
  ];
  return (
    attempts.find((attempt) => new Set(attempt).size === count) ??
    cutLong((_, place) => `${shorten(names[place], length - 1 - String(place).length)}#${place}`)
  );
}
