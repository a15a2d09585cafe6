import {
  CompilationError,
  type CompilationViolation,
  compile,
  deviceByName,
  programFromDocument,
  type QuantumProgram,
  Sequence,
} from "rydkit";
import { drawDrive, drawGraph, drawSequence } from "rydkit/draw";
import { sampleSequence } from "rydkit/sequence";
import { PROBLEM_NAMES, readProblemText } from "./problem.js";
import type { Settings } from "./settings.js";
import type { Problem, Source } from "./source.js";
import type { Work } from "./state.js";
import { counted, forThePage, messageOf } from "./wording.js";

/** What the device makes of the source as it stands. */
export interface Analysis {
  /** These two are set only when nothing is wrong. A graph or a matrix has no sequence until it is solved. */
  readonly summary?: string;
  readonly sequence?: Sequence;
  readonly problems: readonly string[];
  readonly notes: readonly string[];
  readonly atomsAtFault: ReadonlySet<string>;
  /** At the highest amplitude, in the source's unit. */
  readonly blockadeRadius?: number;
  readonly picture?: (options: { width: number }) => string;
}

const UNREAD: Analysis = {
  problems: ["The text has a fault. Mend it, or discard it."],
  notes: [],
  atomsAtFault: new Set(),
};

let last: { readonly inputs: readonly unknown[]; readonly analysis: Analysis } | undefined;

/** Several views ask, so the last answer is kept. */
export function analyse({ source, settings, typed }: Work): Analysis {
  if (typed?.fault) return UNREAD;
  const inputs = [source, settings.device, settings.profile, settings.modulation];
  if (!last?.inputs.every((input, place) => input === inputs[place])) {
    const analysis = analyseSource(source, settings);
    const { sequence, problems, notes } = analysis;
    const summary = sequence && `Fits ${sequence.device.name}, in ${sequence.getDuration()} ns.`;
    last = {
      inputs,
      analysis: { summary, ...analysis, problems: problems.map(forThePage), notes: notes.map(forThePage) },
    };
  }
  return last.analysis;
}

function analyseSource(source: Source, settings: Settings): Analysis {
  try {
    if (source.kind === "problem") return analyseProblem(source.document);
    return source.kind === "program"
      ? analyseProgram(programFromDocument(source.document), settings)
      : analyseSequence(Sequence.fromJSON(source.document, { violations: "collect" }), settings);
  } catch (error) {
    const atoms = (error as { data?: { atoms?: unknown } }).data?.atoms;
    return {
      problems: [messageOf(error)],
      notes: [],
      atomsAtFault: new Set(Array.isArray(atoms) ? atoms : []),
    };
  }
}

function analyseProblem(problem: Problem): Analysis {
  const { kind, graph, format, warnings } = readProblemText(problem);
  const size = `${counted(graph.order, "node")} and ${counted(graph.size, "edge")}`;
  return {
    summary: `${PROBLEM_NAMES[kind]} problem with ${size}, read as ${format}. Run encodes it in atoms, emulates them and checks the answer.`,
    problems: [],
    notes: warnings,
    atomsAtFault: new Set(),
    picture: (options) => drawGraph(graph, options),
  };
}

function analyseProgram(program: QuantumProgram, { device, profile }: Settings): Analysis {
  const peak = program.drive.amplitude.max();
  const shown = (violations: readonly CompilationViolation[]) => ({
    atomsAtFault: atomsOf(violations),
    blockadeRadius: peak > 0 ? peak ** (-1 / 6) : undefined,
    picture: ({ width }: { width: number }) => drawDrive(program.drive, { width, violations }),
  });
  try {
    const { sequence, report } = compile(program, deviceByName(device), { profile });
    const units = `One unit is ${report.units.distance.toPrecision(3)} µm, ${report.units.time.toPrecision(3)} ns or ${report.units.energy.toPrecision(3)} rad/µs.`;
    return {
      ...shown([]),
      sequence,
      problems: [],
      notes: [units, ...report.warnings.map(({ message }) => message)],
    };
  } catch (error) {
    if (!(error instanceof CompilationError)) throw error;
    const { violations, alternatives } = error;
    const problems = [
      ...violations.map(({ message }) => message),
      ...alternatives.map(({ message }) => `Or mend this, for a faster scale: ${message}`),
    ];
    return { ...shown([...violations, ...alternatives]), problems, notes: [] };
  }
}

function analyseSequence(sequence: Sequence, { modulation }: Settings): Analysis {
  const { violations, device } = sequence;
  const peak = sampleSequence(sequence)
    .channels.filter(({ basis }) => basis === "ground-rydberg")
    .reduce((highest, { amplitude }) => amplitude.reduce((a, b) => Math.max(a, b), highest), 0);
  return {
    sequence: violations.length === 0 ? sequence : undefined,
    problems: violations.map(({ message }) => message),
    notes: ["A Pulser sequence keeps its own device, and is in µm, ns and rad/µs.", ...sequence.warnings],
    atomsAtFault: atomsOf(violations),
    blockadeRadius: peak > 0 ? device.rydbergBlockadeRadius(peak) : undefined,
    picture: ({ width }) => drawSequence(sequence, { width, modulation }),
  };
}

function atomsOf(violations: readonly { readonly atoms?: readonly string[] }[]): Set<string> {
  return new Set(violations.flatMap(({ atoms = [] }) => atoms));
}
