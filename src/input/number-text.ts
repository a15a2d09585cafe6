const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const DECIMAL_COMMA = /^[+-]?\d*,\d+(?:e[+-]?\d+)?$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}([,.'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;
/** Either a fraction or a number of thousands, depending on the writer's country. */
const TWO_READINGS = /^[+\-−]?[1-9]\d{0,2}[,.]\d{3}$/;
/** As C's %a writes a float, and graph-tool with it. */
const HEXADECIMAL = /^([+-]?)0x([\da-f]{1,32})(?:\.([\da-f]{0,32}))?p([+-]?\d+)$/i;
const MAX_DIGITS = 400;

/** The finite number that a text spells with a decimal point or comma, and perhaps grouped digits. */
export function parseNumber(written: string): number | undefined {
  if (written.length > MAX_DIGITS) return undefined;
  let text = written;
  if (!PLAIN.test(text)) {
    text = text
      .trim()
      .replace(/[−–]/g, "-")
      .replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize("NFKC"));
    const group = PLAIN.test(text) || DECIMAL_COMMA.test(text) ? undefined : GROUPED.exec(text)?.[1];
    text = (group ? text.replaceAll(group, "") : text).replace(",", ".");
    if (!PLAIN.test(text)) return hexadecimal(text);
  }
  const value = Number(text);
  return Number.isFinite(value) ? value : undefined;
}

function hexadecimal(text: string): number | undefined {
  const [, sign, whole, fraction = "", power] = HEXADECIMAL.exec(text) ?? [];
  const size = (Number(`0x${whole}${fraction}`) / 16 ** fraction.length) * 2 ** Number(power);
  if (!Number.isFinite(size)) return undefined;
  return sign === "-" ? -size : size;
}

/** Whether a text such as "1,234" may be a fraction or a number of thousands. */
export function hasTwoReadings(text: string): boolean {
  return TWO_READINGS.test(text);
}

/** The decimal mark that a number shows beyond doubt. */
export function decimalMark(text: string): "." | "," | undefined {
  const mark = /([.,])\d+(?:e[+\-−]?\d+)?$/i.exec(text.slice(-40))?.[1] as "." | "," | undefined;
  if (!mark || text.indexOf(mark) !== text.lastIndexOf(mark)) return undefined;
  return hasTwoReadings(text) || parseNumber(text) === undefined ? undefined : mark;
}

/** Rounds to significant digits. Whole numbers are counts or times in ns, and keep all of theirs. */
export function significant(value: number, digits = 6): number {
  return Number.isSafeInteger(value) ? value : Number(value.toPrecision(digits));
}

/** Six digits, rounded down (−1) or up (1), so that a printed limit passes when it is typed in. */
export function roundedToward(value: number, side: number): number {
  const nearest = Number(value.toPrecision(6));
  if (!(side * (value - nearest) > 1e-12 * Math.abs(value))) return nearest;
  return Number((nearest + side * 10 ** (Math.floor(Math.log10(Math.abs(value))) - 5)).toPrecision(6));
}

/** A number for people to read: without trailing zeros, and with an exponent below 0.001. */
export function formatNumber(value: number, digits = 6): string {
  const rounded = significant(value, digits);
  return rounded !== 0 && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded);
}
