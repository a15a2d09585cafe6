/** Control characters, line separators and the marks that reverse the direction of text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const asEscape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** Text that cannot steer a terminal. Line ends are kept. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => (character === "\n" ? character : asEscape(character)));
}

/** `printable`, for a name or a cell, which must not start a line of its own. */
export function printableLine(text: string): string {
  return text.replace(UNPRINTABLE, asEscape);
}

/** JSON that cannot steer a terminal. It parses to the same value, as the escapes are JSON's own. */
export function printableJson(document: unknown): string {
  return printableLine(JSON.stringify(document));
}

/** What rounds to 0 has no sign. */
export function formatFixed(value: number, decimals: number): string {
  return value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
}

export function formatShare(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

/** "1 atom", "2 atoms". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
