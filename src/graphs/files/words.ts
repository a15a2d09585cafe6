import { showValue } from "../../input/check.js";
import { hasTwoReadings, parseNumber } from "../../input/number-text.js";
import { eachLine } from "../../input/table.js";
import { FILE, type Reading } from "./reading.js";

/** A word of a format that is read line by line, and where it starts. */
export interface Word {
  readonly text: string;
  readonly offset: number;
}

/** No line of DIMACS or of a list of terms has this many. */
const MAX_WORDS = 9;
const MAX_TITLE_LINES = 10;

/** The lines that are neither blank nor comments. A spreadsheet may have put its separators in. */
export function* wordsByLine(text: string): Generator<Word[]> {
  for (const [line, offset] of eachLine(text, FILE)) {
    const words: Word[] = [];
    for (const match of line.matchAll(/^\s*\w+,/.test(line) ? /[^\s,]+/g : /[^\s;]+/g)) {
      if (/^(#|%|\/\/)/.test(match[0]) || words.length === MAX_WORDS) break;
      words.push({ text: match[0], offset: offset + match.index });
    }
    if (words.length > 0 && !/^c/i.test(words[0].text)) yield words;
  }
}

/** Leaves the rest of the lines in the generator. */
export function firstLine(
  lines: Generator<Word[]>,
  isWanted: (words: Word[]) => boolean,
  reading: Reading,
): Word[] | undefined {
  for (let skipped = 0; skipped <= MAX_TITLE_LINES; skipped++) {
    const words: Word[] | undefined = lines.next().value;
    if (!words || isWanted(words)) return words;
    reading.warn("skipped-line", words[0].offset, `${showWords(words)} is skipped as a title`);
  }
  return undefined;
}

export function wholeNumber(words: readonly Word[], position: number, reading: Reading): number {
  const text = words[position]?.text ?? "";
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw expected("a whole number", words, position, reading);
}

export function finiteNumber(words: readonly Word[], position: number, reading: Reading): number {
  const text = words[position]?.text ?? "";
  const value = text.includes(",") && hasTwoReadings(text) ? undefined : parseNumber(text);
  if (value !== undefined) return value;
  throw expected("a finite number with a decimal point", words, position, reading);
}

/** Fewer than were declared is an error, since the file may have been cut short. More is a warning. */
export function checkDeclared(count: Word, listed: number, things: string, reading: Reading): void {
  const detail = `${count.text} ${things} are declared, but ${listed} are listed`;
  if (listed > Number(count.text)) reading.warn("count-mismatch", count.offset, detail, things);
  if (listed >= Number(count.text)) return;
  throw reading.error(count.offset, `${detail}. The file may have been cut short; if not, correct the count`);
}

export function showWords(words: readonly Word[]): string {
  return showValue(words.map(({ text }) => text).join(" "));
}

function expected(what: string, words: readonly Word[], position: number, reading: Reading): Error {
  const [word, last] = [words[position], words[words.length - 1]];
  const found = word ? showValue(word.text) : "the end of the line";
  return reading.error(word?.offset ?? last.offset + last.text.length, `expected ${what}, found ${found}`);
}
