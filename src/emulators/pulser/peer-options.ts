// Options under which one of Pulser's emulators does what ours would do under the given ones.

import { NoiseModel } from "../../devices/noise-model.js";
import { SimConfig } from "../../devices/sim-config.js";
import { RydkitError } from "../../errors.js";
import type { Sequence } from "../../sequence/sequence.js";
import type { ObservableOptions } from "../observables/observable.js";
import type { EmulationOptions } from "../options.js";
import { defaultShots, Emulation } from "../run/emulation.js";
import { evenTrajectories, hasJumps, isShotToShot } from "./trajectories.js";

/** They solve the master equation, so jumps alone need no trajectories. */
const DENSITY_EMULATORS = ["EMU_FREE", "EMU_SV"];

/** `options` are checked. The numbers of shots come back as those of each trajectory. */
export function peerOptions(
  options: EmulationOptions,
  sequence: Sequence | undefined,
  emulator: string | undefined,
): { options: EmulationOptions; solver?: string } {
  const isTuned = options.precision !== undefined || options.maxBond !== undefined;
  if (emulator !== undefined) checkSupport(options, emulator, isTuned);
  const name = emulator ?? (isTuned ? "EMU_MPS" : "EMU_FREE");
  const run = sequence && new Emulation(sequence, options);
  // A device's model is written out, as Pulser takes readout errors only from the config's own.
  const noise =
    run?.noise ?? (options.noise instanceof SimConfig ? options.noise.toNoiseModel() : options.noise);
  const model = noise instanceof NoiseModel ? noise : undefined;
  const isRepeated =
    noise === "device" ||
    (model !== undefined && (isShotToShot(model) || (hasJumps(model) && !DENSITY_EMULATORS.includes(name))));

  const given = (options.observables ?? []) as ObservableOptions[];
  const shots = options.numShots ?? defaultShots(model);
  const ownShots = given.flatMap((entry) => (entry.kind === "bitstrings" && entry.numShots) || []);
  const averages = given.some(({ kind }) => kind !== "bitstrings");
  const asked = options.trajectories ?? model?.runs ?? undefined;
  const trajectories = isRepeated ? evenTrajectories([shots, ...ownShots], asked, averages) : 1;
  if (trajectories > 1 && given.some(({ kind }) => kind === "energy-variance")) {
    const message =
      "Pulser's emulators drop the energy's variance under this noise. Observe its second moment.";
    throw new RydkitError("unsupported", message);
  }
  const observables = given.map((entry) =>
    entry.kind === "bitstrings" && entry.numShots
      ? { ...entry, numShots: entry.numShots / trajectories }
      : entry,
  );
  // Where only the loading is random, QuTiP would follow one jump history for all trajectories that load alike.
  const needsDensity =
    emulator === "EMU_FREE" &&
    isRepeated &&
    model &&
    hasJumps(model) &&
    !isShotToShot(model.with({ statePrepError: 0 }));
  const peer = { ...options, noise, trajectories, numShots: shots / trajectories, observables };
  return { options: run ? inLevelsOf(run, peer) : peer, ...(needsDensity && { solver: "MasterEquation" }) };
}

function checkSupport(options: EmulationOptions, emulator: string, isTuned: boolean): void {
  const fault =
    isTuned && DENSITY_EMULATORS.includes(emulator)
      ? "precision and maxBond tune matrix product states, which EMU_MPS has and"
      : options.interactionMatrix &&
        emulator === "EMU_FREE" &&
        "EMU_SV and EMU_MPS take an interaction matrix, but";
  if (fault) throw new RydkitError("unsupported", `${fault} ${emulator} does not.`, { emulator });
}

/** QuTiP reads states by position, not by their levels' names, and cannot tell which of three levels is 1. */
function inLevelsOf({ systems }: Emulation, options: EmulationOptions): EmulationOptions {
  const { levels, measuredLevel: level, ideal } = systems;
  const isPlain = levels.length === 2 && levels[1] === level;
  if (!levels.includes(level)) {
    const message = `The sequence measures the level ${level}, which it never drives. Pulser's emulators would read another.`;
    throw new RydkitError("unsupported", message, { level });
  }
  const given = options.observables as ObservableOptions[];
  const isSampled = given.some(({ kind, tag = kind }) => tag === "bitstrings");
  const all: ObservableOptions[] =
    isPlain || isSampled ? given : [{ kind: "bitstrings", times: [1] }, ...given];
  const observables = all.map((entry): ObservableOptions => {
    if (entry.kind === "fidelity") return { ...entry, state: entry.state.inLevels(levels) };
    if (entry.kind === "expectation")
      return { ...entry, operator: entry.operator.inSpace(levels, ideal.atoms.length) };
    const readsLevel =
      entry.kind === "bitstrings" || entry.kind === "occupation" || entry.kind === "correlation";
    return readsLevel && !isPlain ? { ...entry, level: entry.level ?? level } : entry;
  });
  return { ...options, observables, initialState: options.initialState?.inLevels(levels) };
}
