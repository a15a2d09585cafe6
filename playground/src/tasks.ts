// The long work, which worker.ts runs. What goes in and comes out is plain data.
import {
  type EmulationOptions,
  type Encoding,
  LocalEmulator,
  Sequence,
  solveMaxCut,
  solveMis,
  solveQubo,
} from "rydkit";
import { solutionReport } from "rydkit/draw";
import { type LinkOptions, Receiver, simulateLink } from "rydkit/physics";
import { readProblemText } from "./problem.js";
import { NOISE, reportOptions, type Settings } from "./settings.js";
import type { Problem } from "./source.js";

interface Listeners {
  onProgress(fraction: number): void;
  /** What the user should know before the work ends. */
  onNote(note: { readonly message: string }): void;
}

/** One register of a solution, with its sequence as Pulser's JSON. */
export type Register = Pick<Encoding, "atoms" | "blockadeRadiusUm"> & { readonly sequence: string };

const TIME_STEPS = 40;
const TRAJECTORIES = 40;
const MAX_REGISTERS = 8;
/** A short frame, as each symbol takes tens of milliseconds. */
const FRAME = { preambleLength: 31, paddingZeros: 6, tolerance: 0.02 };
/** In m. The default cell of 2 cm absorbs nearly all of the probe. */
const CELL_LENGTH = 0.002;
const SUBCARRIERS = 32;
const SOLVERS = { mis: solveMis, qubo: solveQubo, "max-cut": solveMaxCut };

export const TASKS = {
  async emulate({ sequence, settings }: { sequence: string; settings: Settings }, listeners: Listeners) {
    const emulator = new LocalEmulator({
      ...emulation(settings, listeners),
      observables: ["occupation"],
      times: Array.from({ length: TIME_STEPS + 1 }, (_, step) => step / TIME_STEPS),
    });
    const results = await emulator.run(Sequence.fromJSON(sequence), { onProgress: listeners.onProgress });
    return { results: JSON.stringify(results), sequence };
  },

  async solve(work: { problem: Problem; name: string; settings: Settings }, listeners: Listeners) {
    const { kind, graph } = readProblemText(work.problem);
    const solution = await SOLVERS[kind](graph, {
      seed: work.settings.seed,
      backend: new LocalEmulator(emulation(work.settings, listeners)),
      onProgress: listeners.onProgress,
    });
    const registers = solution.parts.slice(0, MAX_REGISTERS).map(
      ({ atoms, blockadeRadiusUm, program }): Register => ({
        atoms,
        blockadeRadiusUm,
        sequence: JSON.stringify(program.compiledSequence),
      }),
    );
    return {
      solution: solution.toJSON(),
      values: Object.fromEntries(
        Array.from(solution.raw.counts.keys(), (bits) => [bits, solution.evaluate(bits)]),
      ),
      registers,
      report: solutionReport(solution, reportOptions(work)),
    };
  },

  link: (options: LinkOptions, { onProgress, onNote }: Listeners) =>
    simulateLink(new Receiver({ cellLength: CELL_LENGTH }), {
      ...FRAME,
      ...(options.scheme === "ofdm" && { subcarriers: SUBCARRIERS }),
      ...options,
      onProgress,
      onWarning: onNote,
    }),
};

function emulation(
  { shots, seed, modulation, noise: kind }: Settings,
  { onNote }: Listeners,
): EmulationOptions {
  const noise = NOISE[kind].config?.();
  return {
    numShots: shots,
    seed,
    modulation,
    tolerance: 1e-3,
    onForecast: onNote,
    ...(noise && { noise, trajectories: TRAJECTORIES }),
  };
}

export type Tasks = typeof TASKS;

export type Reply =
  | { readonly progress: number }
  | { readonly note: string }
  | { readonly value: unknown }
  | { readonly error: string };
