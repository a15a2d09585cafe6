import { element, optionsOf } from "./dom.js";
import type { Fields, Playable } from "./source.js";

const MAX_PULSES = 8;
const MAX_LISTED = 32;

/** A program's waveform of each kind, for a duration and a typical value. */
const KINDS: Readonly<Record<string, (duration: number, value: number) => Fields>> = {
  delay: (duration) => ({ duration }),
  constant: (duration, value) => ({ duration, value }),
  ramp: (duration, value) => ({ duration, initialValue: 0, finalValue: value }),
  "piecewise-linear": (duration, value) => ({
    durations: [duration / 4, duration / 2, duration / 4],
    values: [0, value, value, 0],
  }),
  interpolated: (duration, value) => ({ duration, values: [0, value, 0] }),
  blackman: (duration, value) => ({ duration, area: tidy(0.42 * duration * value) }),
  sin: (duration, value) => ({
    duration,
    amplitude: value,
    omega: Math.floor((1e4 * Math.PI) / duration) / 1e4,
    phi: 0,
    shift: 0,
  }),
  formula: (duration, value) => ({ duration, formula: `${value} sin(pi t / T)^2` }),
};

/** Fields for each pulse's waveforms and phase. They change the source, and then tell `onChange`. */
export function driveForm(source: Playable, onChange: () => void): HTMLElement[] {
  const isProgram = source.kind === "program";
  const pulses = isProgram
    ? ([source.document.drive].flat() as Fields[])
    : source.document.operations.filter(({ op }) => op === "pulse" || op === "add_dmm_detuning");
  const groups = pulses.slice(0, MAX_PULSES).flatMap((pulse, index) => {
    const prefix = pulses.length > 1 ? `Pulse ${index + 1}: ` : "";
    if (isProgram)
      pulse.detuning ??= { kind: "constant", duration: durationOf(pulse.amplitude as Fields), value: 0 };
    const group = (name: string, owner: Fields, key: string, typical: number, ...extra: HTMLElement[]) =>
      owner[key]
        ? [
            waveformGroup(
              prefix + name,
              owner[key] as Fields,
              isProgram ? typical : undefined,
              extra,
              onChange,
            ),
          ]
        : [];
    const maps = (pulse.weightedDetunings ?? [pulse]) as Fields[];
    return [
      ...group("Amplitude Ω", pulse, "amplitude", 0.2, field(pulse, "phase", onChange)),
      ...group("Detuning δ", pulse, "detuning", 0.2),
      ...maps.flatMap((map) => group("Weighted detuning Δ", map, "waveform", -0.2)),
    ];
  });
  const rest =
    pulses.length > MAX_PULSES ? [element("p", { className: "hint" }, "Edit the later pulses as text.")] : [];
  return [...groups, ...rest];
}

/** With a `typical` value, the kind of waveform can be changed too. */
function waveformGroup(
  name: string,
  waveform: Fields,
  typical: number | undefined,
  extra: HTMLElement[],
  onChange: () => void,
): HTMLElement {
  const row = element("div", { className: "fields" });
  const kinds = new Set([waveform.kind as string, ...(typical === undefined ? [] : Object.keys(KINDS))]);
  const select = element(
    "select",
    { disabled: typical === undefined },
    ...optionsOf(Array.from(kinds, (kind) => [kind, kind])),
  );
  const original = { ...waveform };
  select.addEventListener("change", () => {
    const next = KINDS[select.value]?.(durationOf(waveform), typical ?? 0) ?? original;
    for (const key of Object.keys(waveform)) delete waveform[key];
    Object.assign(waveform, { kind: select.value }, next);
    // The select stays in place, and so keeps the focus.
    while (row.children.length > 1) row.lastElementChild?.remove();
    row.append(...fieldsOf(waveform, onChange), ...extra);
    onChange();
  });
  row.append(element("label", {}, "kind", select), ...fieldsOf(waveform, onChange), ...extra);
  return element("fieldset", {}, element("legend", {}, name), row);
}

function fieldsOf(waveform: Fields, onChange: () => void): HTMLElement[] {
  return Object.entries(waveform).flatMap(([key, value]) => {
    if (key === "kind" || value === undefined) return [];
    const isLong = Array.isArray(value) && value.length > MAX_LISTED;
    if (isLong) return [element("p", { className: "hint" }, `Edit its ${value.length} ${key} as text.`)];
    if (key === "waveforms") return (value as Fields[]).flatMap((part) => fieldsOf(part, onChange));
    return [field(waveform, key, onChange)];
  });
}

/** What is not a number is passed on as text: a program reads it as a formula. */
function field(owner: Fields, key: string, onChange: () => void): HTMLElement {
  const isList = Array.isArray(owner[key]);
  const value = [owner[key] ?? 0]
    .flat()
    .map((item) => (typeof item === "number" ? tidy(item) : item))
    .join(", ");
  const input = element("input", {
    value,
    className: isList || key === "formula" ? "long" : "short",
    spellcheck: false,
  });
  const parse = (text: string) =>
    text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text.trim();
  input.addEventListener("input", () => {
    owner[key] = isList ? listed(input.value).map(parse) : parse(input.value);
    onChange();
  });
  return element(
    "label",
    {},
    key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`),
    input,
  );
}

/** Splits at the commas outside brackets, since a formula such as max(a, b) has its own. */
function listed(text: string): string[] {
  const items = [""];
  let depth = 0;
  for (const character of text) {
    depth += Number(character === "(") - Number(character === ")");
    if (character === "," && depth <= 0) items.push("");
    else items[items.length - 1] += character;
  }
  return items;
}

function durationOf({ duration, durations, waveforms }: Fields): number {
  const parts = (waveforms as Fields[] | undefined)?.map(durationOf) ?? [durations ?? duration].flat();
  return tidy(parts.reduce((sum: number, part) => sum + Number(part), 0)) || 10;
}

function tidy(value: number): number {
  return Number(value.toPrecision(8));
}
