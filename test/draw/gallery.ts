import * as draw from "../../src/draw/index.js";
import {
  Blackman,
  Blade,
  Constant,
  DataGraph,
  Drive,
  PiecewiseLinear,
  QuantumProgram,
  Ramp,
  Register,
  WeightedAnalogDevice,
} from "../../src/index.js";
import { basis, cnot, coherent, jmat, randDm, rx, spinCoherent, sqrtswap } from "../../src/physics/index.js";
import * as pulser from "../../src/sequence/index.js";

export const range = (count, value = (k) => k) => Array.from({ length: count }, (_, k) => value(k));

export function sweep(atoms) {
  const register = atoms === 2 ? Register.line(2) : Register.triangular(atoms / 10, 10);
  const weights = range(atoms, (atom) => (atom % 7 === 0 ? 1 - atom / 100 : 0));
  const first = new Drive({
    amplitude: new PiecewiseLinear([5, 20, 5], [0, 0.4, 0.4, 0]),
    detuning: new Ramp(30, -1, 0.5),
    weightedDetunings: [{ weights, waveform: new Constant(20, -0.2) }],
  });
  return new QuantumProgram(register, first.concat(new Drive({ amplitude: new Blackman(10, 1), phase: 1 })));
}

export function gate(options) {
  const flip = pulser.Pulse.constantDetuning(new pulser.BlackmanWaveform(200, Math.PI), 0);
  return new pulser.Sequence(
    new pulser.Register({ control: [-2, 0], target: [2, 0] }),
    new pulser.DigitalAnalogDevice(),
    options,
  )
    .declareChannel("local", "rydberg_local", { initialTarget: "control" })
    .declareChannel("all", "rydberg_global")
    .add(flip, "local")
    .target("target", "local")
    .add(flip, "local")
    .add(pulser.Pulse.constantPulse(100, 5, -3, 1), "all");
}

const lattice = (atoms) => (atoms === 2 ? DataGraph.line(2) : DataGraph.kings(atoms / 10, 10));

/** Every kind of picture that needs no emulator, for 2 atoms or a multiple of 10. */
export const gallery = {
  graph: (atoms, options) => draw.drawGraph(lattice(atoms), options),
  "graph without coordinates": (atoms, options) =>
    draw.drawGraph(DataGraph.randomEr(atoms, Math.min(1, 3 / atoms), { seed: 1 }), {
      selected: [1],
      ...options,
    }),
  "weighted graph": (atoms, options) => {
    const graph = lattice(atoms);
    graph.nodeWeights = range(atoms, (node) => 1 + (node % 5));
    graph.edgeWeights = range(graph.size, (edge) => Math.cos(edge) + 0.7);
    return draw.drawGraph(graph, options);
  },
  program: (atoms, options) => draw.drawProgram(sweep(atoms), options),
  sequence: (atoms, options) =>
    draw.drawSequence(sweep(atoms).compileTo(new WeightedAnalogDevice()), {
      register: true,
      modulation: true,
      ...options,
    }),
  "register in space": (atoms, options) =>
    draw.drawRegister(
      atoms === 2
        ? new pulser.Register3D({ a: [0, 0, 0], b: [3, 2, 5] })
        : pulser.Register3D.cuboid(atoms / 10, 5, 2),
      { occupation: range(atoms, (atom) => atom / atoms), ...options },
    ),
  embedding: (atoms, options) => {
    const graph = lattice(atoms);
    graph.coords = [...graph.coords.values()].map(([x, y], node) => [
      x + 0.25 * Math.sin(7 * node),
      y + 0.25 * Math.cos(3 * node),
    ]);
    return draw.drawEmbedding(graph, options);
  },
  "weighted embedding": (atoms, options) => {
    const graph = lattice(atoms);
    graph.edgeWeights = graph.sortedEdges.map(
      ([a, b], edge) => (1 + 0.2 * Math.sin(edge)) * graph.distances([[a, b]]).get(a, b) ** -6,
    );
    return draw.drawEmbedding(graph, options);
  },
  "embedding steps": (atoms, options) => {
    const [graph, steps] = [lattice(atoms), []];
    new Blade({ seed: 1, stepsPerRound: 10, onStep: (step) => steps.push(step) }).embed(graph.toMatrix());
    return draw.drawEmbeddingSteps(steps, { graph, ...options });
  },
  series: (atoms, options) => {
    const times = range(21, (k) => k / 10);
    const series = range(atoms, (atom) => ({
      label: `q${atom}`,
      values: times.map((time) => Math.sin(time * (1 + atom / atoms)) ** 2),
      errors: times.map((time) => 0.03 * time),
    }));
    return draw.drawSeries(times, series, { xLabel: "Time (µs)", yLabel: "Occupation", ...options });
  },
  waveform: (atoms, options) => draw.drawWaveform(new pulser.BlackmanWaveform(10 * atoms, Math.PI), options),
  gate: (_, options) => draw.drawSequence(gate(), { register: true, ...options }),
  spectrum: (atoms, options) => {
    const xs = range(20 * atoms + 1, (k) => k / atoms - 10);
    return draw.drawSpectrum(
      xs,
      { re: xs.map((x) => (1e-7 * x) / (1 + x * x)), im: xs.map((x) => 1e-7 / (1 + x * x)) },
      options,
    );
  },
  constellation: (atoms, options) => {
    const [re, im] = [1, 4].map((stride) =>
      range(atoms, (k) => (Math.floor(k / stride) % 4) * 0.632 - 0.949),
    );
    const constellation = {
      re: re.map((x, k) => x + 0.05 * Math.sin(k)),
      im: im.map((y, k) => y + 0.05 * Math.cos(3 * k)),
    };
    return draw.drawConstellation({ sentSymbols: { re, im }, constellation }, options);
  },
  bloch: (atoms, options) =>
    draw.drawBlochSphere(
      range(atoms, (k) => [
        Math.sin(k / 35) * Math.cos(k / 6),
        Math.sin(k / 35) * Math.sin(k / 6),
        Math.cos(k / 35),
      ]),
      options,
    ),
  hinton: (atoms, options) =>
    draw.drawHinton(atoms === 2 ? cnot().sub(0.4) : randDm([2, 2, 3], { seed: 1, rank: 2 }), options),
  tomography: (atoms, options) => draw.drawTomography(atoms === 2 ? rx(1) : sqrtswap(), options),
  "energy levels": (atoms, options) =>
    draw.drawEnergyLevels(
      [0, 0.3, 1].map((field) =>
        jmat(atoms === 2 ? 1 : 2.5, "z")
          .pow(2)
          .add(jmat(atoms === 2 ? 1 : 2.5, "x").mul(field)),
      ),
      { labels: ["no field", "weak", "strong"], ...options },
    ),
  "Fock distribution": (atoms, options) =>
    draw.drawFockDistribution(coherent(atoms + 8, Math.sqrt(atoms / 2)), options),
  "spin distribution": (atoms, options) =>
    atoms === 2
      ? draw.drawSpinDistribution(spinCoherent(3, 1, 1), options)
      : draw.drawSpinDistribution(
          spinCoherent(2, 1, 0)
            .add(spinCoherent(2, 2, 3))
            .unit(),
          { kind: "wigner", ...options },
        ),
  wigner: (atoms, options) =>
    draw.drawWigner(
      atoms === 2 ? basis(2, 1) : coherent(20, { re: 2, im: 1 }).add(coherent(20, -2)).unit(),
      options,
    ),
};
