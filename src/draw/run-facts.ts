import { NoiseModel } from "../devices/noise-model.js";
import { NOISE_FIELDS } from "../devices/noise-schemas.js";
import { SimConfig } from "../devices/sim-config.js";
import type { EngineReport } from "../emulators/results/fields.js";
import type { Results } from "../emulators/results/results.js";
import { expecting, flag, optional, text } from "../input/rules.js";
import type { Sequence } from "../sequence/sequence.js";
import { typesetNumber } from "./markup.js";
import type { Section } from "./page.js";

/** What results do not record of their run. */
export interface RunConditions {
  /** The emulator's noise, or "none". Without it, the report says that the noise is not known. */
  readonly noise?: NoiseModel | SimConfig | "device" | "none";
  /** Whether it ran with modulation. Default: false. */
  readonly modulation?: boolean;
  /** Whether it was sent to a QPU. Results of rydkit's engines count as emulated all the same. Default: not known. */
  readonly isHardware?: boolean;
  /** The provider or the service that ran it. Default: none. */
  readonly remote?: string;
}

export const conditionFields = {
  noise: optional(
    expecting<NonNullable<RunConditions["noise"]>>(
      'a NoiseModel, a SimConfig, "device" or "none"',
      (value: unknown) =>
        value === "device" || value === "none" || value instanceof NoiseModel || value instanceof SimConfig,
    ),
  ),
  modulation: optional(flag),
  isHardware: optional(flag),
  remote: optional(text),
};

const UNITS: Partial<Record<keyof NoiseModel, string>> = {
  temperature: " µK",
  trapDepth: " µK",
  laserWaist: " µm",
  trapWaist: " µm",
  detuningMapSpotWaist: " µm",
  detuningSigma: " rad/µs",
  relaxationRate: "/µs",
  dephasingRate: "/µs",
  hyperfineDephasingRate: "/µs",
  depolarizingRate: "/µs",
  effNoiseRates: "/µs",
};

export function runFacts(results: Results, run: RunConditions, sequence?: Sequence): Section["facts"] {
  const { atoms, durationNs, shots, orderedShots = [], seed, engine } = results;
  const { errorEstimate, trajectories = 1 } = engine;
  const omitted = [
    `the sampling error of the shots${trajectories > 1 ? " and the trajectories" : ""}`,
    run.noise === "none" ? "all noise" : "any noise that was not emulated",
    !run.modulation && "the channels' bandwidth",
    "and whatever else sets a real device apart from its model",
  ];
  return {
    ...originFacts(engine, run, sequence),
    "Atoms, in the order of the bits": `${atoms.length}: ${atoms.join(", ")}`,
    Duration: durationNs > 0 ? `${durationNs} ns` : undefined,
    Shots: orderedShots.length > shots ? `${shots}, counted from ${orderedShots.length}` : shots,
    Seed: seed,
    Engine: engine.name,
    Trajectories: engine.trajectories,
    "Error estimate":
      errorEstimate === undefined
        ? "None came with the results. Error bars show only the sampling error."
        : `${typesetNumber(errorEstimate, 2)}, in total variation distance from the model's exact distribution`,
    "The estimate leaves out": errorEstimate === undefined ? undefined : omitted.filter(Boolean).join("; "),
  };
}

/** Whether the shots were emulated, where, and under which noise. */
export function originFacts(
  engine: EngineReport | undefined,
  { noise, isHardware, remote }: RunConditions,
  sequence?: Sequence,
): Section["facts"] {
  const isOurs = engine?.errorEstimate !== undefined;
  if (isHardware && !isOurs)
    return { Emulated: "No: the job was sent to a QPU.", "Ran at": remote, Noise: "The hardware's own." };
  let emulated = isOurs || isHardware === false ? "Yes. No real atoms were measured." : "Not known.";
  if (isHardware) emulated += " A QPU was asked for, and an emulator answered.";
  const model =
    noise === "device"
      ? sequence?.device.noiseModel
      : noise instanceof SimConfig
        ? noise.toNoiseModel()
        : noise;
  let described = noise === "device" ? "The device's own model." : "Not known: results do not record it.";
  if (model instanceof NoiseModel && model.noiseTypes.length > 0) described = describeNoise(model);
  else if (model) described = remote ? "None was asked for. A provider's emulator may add its own." : "None.";
  return { Emulated: emulated, "Ran at": remote, Noise: described };
}

/** A line for each kind that is on, with its strengths. */
function describeNoise(model: NoiseModel): string {
  const strength = (name: keyof NoiseModel): string[] => {
    const value = model[name];
    if (name === "detuningHfPsd" && model[name].length > 0)
      return [`a spectrum of ${model[name].length} points`];
    const numbers = [value].flat().filter((entry) => typeof entry === "number");
    if (name === "detuningHfOmegas" || !numbers.some(Boolean)) return [];
    return [`${name} ${numbers.map((entry) => typesetNumber(entry)).join(" and ")}${UNITS[name] ?? ""}`];
  };
  return model.noiseTypes
    .map((type) => {
      const names = [...NOISE_FIELDS[type], ...(type === "register" ? (["temperature"] as const) : [])];
      return [type, names.flatMap(strength).join(", ")].filter(Boolean).join(": ");
    })
    .join("\n");
}
