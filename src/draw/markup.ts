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
