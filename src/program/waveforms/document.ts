import { RydkitError } from "../../errors.js";
import type { FileScope } from "../file-scope.js";
import type { WaveformDocument } from "../program-schema.js";
import { Blackman } from "./blackman.js";
import { Formula } from "./formula.js";
import { evenTimes, Interpolated } from "./interpolated.js";
import { Constant, Delay, PiecewiseLinear, Ramp } from "./linear.js";
import { Sin } from "./sin.js";
import { CompositeWaveform, isPlain, type Waveform } from "./waveform.js";

/** Builds the waveform at `path` of a program file. */
export function waveformFromDocument(document: WaveformDocument, scope: FileScope, path: string): Waveform {
  if (document.kind === "composite") {
    const segments = document.waveforms.map((inner, k) =>
      waveformFromDocument(inner, scope, `${path}.waveforms[${k}]`),
    );
    return scope.at(path, () => new CompositeWaveform(segments));
  }
  const fields: Record<string, unknown> = document;
  const number = (name: string): number => scope.number(fields[name] as string | number, `${path}.${name}`);
  const optional = (name: string): number | undefined =>
    fields[name] === undefined ? undefined : number(name);
  const list = (name: string): number[] =>
    (fields[name] as (string | number)[]).map((value, k) => scope.number(value, `${path}.${name}[${k}]`));
  return scope.at(path, () => {
    switch (document.kind) {
      case "delay":
        return new Delay(number("duration"));
      case "constant":
        return new Constant(number("duration"), number("value"));
      case "ramp":
        return new Ramp(number("duration"), number("initialValue"), number("finalValue"));
      case "piecewise-linear":
        return new PiecewiseLinear(list("durations"), list("values"));
      case "blackman":
        return new Blackman(number("duration"), number("area"));
      case "sin": {
        const [amplitude, omega, phi, shift] = ["amplitude", "omega", "phi", "shift"].map(optional);
        return new Sin(number("duration"), { amplitude, omega, phi, shift });
      }
      case "interpolated": {
        const times = document.times && list("times");
        return new Interpolated(number("duration"), list("values"), {
          times,
          interpolator: document.interpolator,
        });
      }
      case "formula": {
        const formula = String(document.formula);
        scope.spend(formula, "waveform");
        return new Formula(number("duration"), formula, { variables: Object.fromEntries(scope.variables) });
      }
    }
  });
}

export function waveformToDocument(waveform: Waveform): WaveformDocument {
  const { duration } = waveform;
  if (isPlain(waveform, CompositeWaveform)) {
    return waveform instanceof PiecewiseLinear
      ? { kind: "piecewise-linear", durations: [...waveform.params.durations], values: [...waveform.values] }
      : { kind: "composite", waveforms: waveform.waveforms.map(waveformToDocument) };
  }
  if (isPlain(waveform, Constant)) return { kind: "constant", duration, value: waveform.value };
  if (isPlain(waveform, Blackman)) return { kind: "blackman", duration, area: waveform.area };
  if (isPlain(waveform, Formula)) return { kind: "formula", duration, formula: waveform.formula };
  if (isPlain(waveform, Ramp)) {
    return { kind: "ramp", duration, initialValue: waveform.initialValue, finalValue: waveform.finalValue };
  }
  if (isPlain(waveform, Sin)) {
    const { amplitude, omega, phi, shift } = waveform;
    return { kind: "sin", duration, amplitude, omega, phi, shift };
  }
  if (isPlain(waveform, Interpolated)) {
    const { values, times, interpolator } = waveform;
    const isEven = evenTimes(times.length).every((time, k) => time === times[k]);
    return {
      kind: "interpolated",
      duration,
      values: [...values],
      ...(!isEven && { times: [...times] }),
      interpolator,
    };
  }
  if (waveform.function === Delay.prototype.function) return { kind: "delay", duration };
  throw new RydkitError(
    "unsupported",
    `A program file holds no code, so it cannot hold the waveform ${waveform}. ` +
      "Write it as a Formula, or as an Interpolated through its values.",
  );
}
