/** The program's own evolution, by RK4 between the corners of its waveforms. It shares nothing with the compiler. */
export function continuousProbabilities({ register, drive }, { stretch = 1, turnPerStep = 0.1 } = {}) {
  const points = [...register.qubits.values()];
  const ids = register.qubitsIds;
  const size = 2 ** points.length;
  const bits = points.map((_, atom) => size >> (atom + 1));
  const overExcited = (termOf) =>
    Float64Array.from({ length: size }, (_, state) =>
      bits.reduce((sum, bit, atom) => (state & bit ? sum + termOf(atom, state) : sum), 0),
    );
  const coupling = (i, j) => Math.hypot(...points[i].map((x, axis) => x - points[j][axis])) ** -6;
  const interaction = overExcited((i, state) =>
    bits.reduce((sum, bit, j) => (j < i && state & bit ? sum + coupling(i, j) : sum), 0),
  );
  const psi = new Float64Array(2 * size);
  psi[0] = 1;
  const [k1, k2, k3, k4, probe] = [0, 1, 2, 3, 4].map(() => new Float64Array(2 * size));
  const peak = (waveform) => Math.max(waveform.max(), -waveform.min());

  for (const { amplitude, detuning, phase, weightedDetunings, duration } of drive.parts) {
    const shifts = [
      { waveform: detuning, counts: overExcited(() => 1) },
      ...weightedDetunings.map(({ waveform, weights }) => ({
        waveform,
        counts: overExcited((atom) => weights.get(ids[atom]) ?? 0),
      })),
    ];
    const waveforms = [amplitude, ...shifts.map(({ waveform }) => waveform)];
    const rate = Math.max(...interaction) + points.length * waveforms.reduce((sum, w) => sum + peak(w), 0);
    const slope = (t, from, by, step, into) => {
      for (let k = 0; k < 2 * size; k++) probe[k] = from[k] + step * by[k];
      const half = amplitude.evaluate(t) / 2;
      const [cosine, sine] = [half * Math.cos(phase), half * Math.sin(phase)];
      const values = shifts.map(({ waveform }) => waveform.evaluate(t));
      for (let state = 0; state < size; state++) {
        let energy = interaction[state];
        for (let k = 0; k < shifts.length; k++) energy -= values[k] * shifts[k].counts[state];
        let re = energy * probe[2 * state];
        let im = energy * probe[2 * state + 1];
        for (const bit of bits) {
          const other = 2 * (state ^ bit);
          const turn = state & bit ? sine : -sine;
          re += cosine * probe[other] - turn * probe[other + 1];
          im += cosine * probe[other + 1] + turn * probe[other];
        }
        into[2 * state] = stretch * im;
        into[2 * state + 1] = -stretch * re;
      }
    };
    const corners = [
      0,
      duration,
      ...waveforms.flatMap((w) => (w.times?.length && w.waveforms ? w.times : w.duration)),
    ];
    corners.sort((a, b) => a - b);
    for (let k = 1; k < corners.length; k++) {
      // A hair inside, so that each end is read from this side of its corner.
      const hair = 1e-9 * (corners[k] - corners[k - 1]);
      const [from, length] = [corners[k - 1] + hair, corners[k] - corners[k - 1] - 2 * hair];
      const steps = Math.ceil((stretch * length * rate) / turnPerStep + (200 * length) / duration + 24);
      for (let step = 0, h = length / steps; step < steps; step++) {
        const t = from + step * h;
        slope(t, psi, k1, 0, k1);
        slope(t + h / 2, psi, k1, h / 2, k2);
        slope(t + h / 2, psi, k2, h / 2, k3);
        slope(t + h, psi, k3, h, k4);
        for (let i = 0; i < 2 * size; i++) psi[i] += (h / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]);
      }
    }
  }
  return Array.from({ length: size }, (_, state) => psi[2 * state] ** 2 + psi[2 * state + 1] ** 2);
}
