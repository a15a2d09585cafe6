import { byId, element } from "./dom.js";

export interface Row {
  readonly bitstring: string;
  readonly count: number;
  /** On the problem, if there is one. Null for a set that is not independent. */
  readonly value?: number | null;
}

const PAGE_ROWS = 200;

/** Every bitstring of a run, a page at a time, with a filter. */
export class BitstringTable {
  readonly #filter = byId<HTMLInputElement>("bits-filter");
  #rows: readonly Row[] = [];
  #ids: readonly string[] = [];
  #shown = PAGE_ROWS;

  constructor() {
    this.#filter.addEventListener("input", () => this.#draw(PAGE_ROWS));
    byId("bits-more").addEventListener("click", () => this.#draw(2 * this.#shown));
  }

  show(rows: readonly Row[], ids: readonly string[]): void {
    this.#rows = rows;
    this.#ids = ids;
    this.#filter.value = "";
    byId("bits-summary").textContent = `Every bitstring (${rows.length})`;
    this.#draw(PAGE_ROWS);
  }

  #draw(shown: number): void {
    this.#shown = shown;
    const pattern = [...this.#filter.value.trim()];
    const found = this.#rows.filter(({ bitstring }) =>
      pattern.every((digit, place) => digit === "?" || digit === bitstring[place]),
    );
    const line = (tag: "th" | "td", cells: readonly string[]) =>
      element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
    const valueCells = ({ value }: Row): string[] =>
      value === undefined ? [] : [value === null ? "not independent" : String(Number(value.toPrecision(10)))];
    const onesOf = ({ bitstring }: Row): string =>
      this.#ids.filter((_, place) => bitstring[place] === "1").join(", ") || "none";
    byId("bits").replaceChildren(
      line("th", ["Bitstring", "Shots", ...(this.#rows[0]?.value === undefined ? [] : ["Value"]), "At 1"]),
      ...found
        .slice(0, shown)
        .map((row) => line("td", [row.bitstring, String(row.count), ...valueCells(row), onesOf(row)])),
    );
    byId("bits-more").hidden = found.length <= shown;
    byId("bits-more").textContent = `Show more of the other ${found.length - shown}`;
  }
}
