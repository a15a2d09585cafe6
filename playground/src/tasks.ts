// The long work, which worker.ts runs. What goes in and comes out is plain data.
import {
  DataGraph,
  embedByMethod,
  embeddingFit,
  LocalEmulator,
  QuantumProgram,
  Register,
  readProblem,
  Sequence,
} from "rydkit";
import { type LinkOptions, Receiver, simulateLink } from "rydkit/physics";
import { sweep } from "./examples.js";
import { NOISE, type Settings } from "./settings.js";
import { checkAtomCount, programSource } from "./source.js";

type Progress = (fraction: number) => void;

const TIME_STEPS = 40;
const TRAJECTORIES = 40;
/** A short frame, as each symbol takes tens of milliseconds. */
const FRAME = { preambleLength: 31, paddingZeros: 6, tolerance: 0.02 };
/** The default cell of 2 cm is opaque. */
const CELL = { cellLength: 0.002 };

export const TASKS = {
  async emulate({ sequence, settings }: { sequence: string; settings: Settings }, onProgress: Progress) {
    const noise = NOISE[settings.noise].config?.();
    const emulator = new LocalEmulator({
      numShots: settings.shots,
      seed: settings.seed,
      modulation: settings.modulation,
      tolerance: 1e-3,
      observables: ["occupation"],
      times: Array.from({ length: TIME_STEPS + 1 }, (_, step) => step / TIME_STEPS),
      ...(noise && { noise, trajectories: TRAJECTORIES }),
    });
    return JSON.stringify(await emulator.run(Sequence.fromJSON(sequence), { onProgress }));
  },

  link: (options: LinkOptions, onProgress: Progress) =>
    simulateLink(new Receiver(CELL), {
      ...FRAME,
      ...(options.scheme === "ofdm" && { subcarriers: 32 }),
      ...options,
      onProgress,
    }),

  /** A graph's atoms, under a sweep that blockades its edges. */
  async embed(bytes: Uint8Array, onProgress: Progress) {
    const file = readProblem(bytes);
    const given =
      file.kind === "graph" ? file.graph : DataGraph.fromMatrix(file.matrix, { labels: file.labels });
    checkAtomCount(given.order);
    const isPlaced = given.hasCoords && (!given.hasEdges || given.isUdGraph());
    const { graph } = isPlaced ? { graph: given } : await embedByMethod(given, { seed: 1, onProgress });
    const points = [...graph.coords.values()];
    const centre = points[0].map(
      (_, axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length,
    );
    const spacing = graph.order > 1 ? graph.minDistance() : 1;
    graph.coords = points.map((point) => point.map((value, axis) => (value - centre[axis]) / spacing));
    const fit = graph.hasEdges ? embeddingFit(graph) : undefined;
    const energy = Number((Math.max(fit?.radius ?? 0, 1.15) ** -6).toPrecision(2));
    const drive = sweep(Math.min(300, Math.round(30 / energy)), energy, energy);
    const notes = [
      ...file.warnings.map(({ message }) => message),
      fit && !fit.isUnitDisk ? `The blockade gets ${fit.wrongPairs.length} of the graph's pairs wrong.` : "",
      graph.nodeWeights.size > 0 ? "Node weights are left out of the drive." : "",
    ];
    return { source: programSource(new QuantumProgram(Register.fromGraph(graph), drive)), notes };
  },
};

export type Tasks = typeof TASKS;

export type Reply = { readonly progress: number } | { readonly value: unknown } | { readonly error: string };
