import { integrate } from "../../numerics/ode/integrate.js";
import type { Derivative, Stepper } from "../../numerics/ode/stepper.js";
import { runStepsAsync } from "../../numerics/steps.js";
import type { Collector } from "./collector.js";
import type { Ensemble } from "./ensemble.js";
import { type Integration, isFiller, type Slice } from "./taylor-batch.js";

/** Integrates members one by one with the caller's stepper, on this thread. */
export class StepperBatch {
  readonly #ensemble: Ensemble;
  readonly #integration: Integration;
  readonly #collector: Collector;
  readonly #stepper: Stepper;

  constructor(ensemble: Ensemble, integration: Integration, collector: Collector, stepper: Stepper) {
    this.#ensemble = ensemble;
    this.#integration = integration;
    this.#collector = collector;
    this.#stepper = stepper;
  }

  async integrate(slice: Slice, pause: (fraction: number) => void): Promise<void> {
    const { members, states, stride } = slice;
    const { times, observed, table, tolerance } = this.#integration;
    const skipped = times[0] > 0 ? 1 : 0;
    const row = new Float64Array(times.length * observed.length);
    for (const [slot, member] of members.entries()) {
      if (isFiller(slice, slot)) continue;
      const steps = integrate(
        {
          derivative: this.#derivative(member),
          initial: states.slice(slot * stride, slot * stride + this.#ensemble.equations.size),
          times: skipped ? Float64Array.from([0, ...times]) : times,
          // The table has found the jumps and pulses that a stepper could pass over.
          breakpoints: table.edges,
          onOutput: (index, state) => {
            if (index >= skipped)
              row.set(
                observed.map((variable) => state[variable]),
                (index - skipped) * observed.length,
              );
          },
        },
        { stepper: this.#stepper, relativeTolerance: tolerance, absoluteTolerance: tolerance },
      );
      await runStepsAsync(steps, { onProgress: (fraction) => pause((slot + fraction) / members.length) });
      this.#collector.add(member, row, 0);
    }
  }

  #derivative(member: number): Derivative {
    const { equations, velocityTerms } = this.#ensemble;
    const { drives } = equations;
    // The last value stands in for the channel of the constant terms.
    const channels = new Float64Array(drives.channels + 1).fill(1);
    const entries: { row: number; column: number; channel: number; value: number }[] = [];
    for (const { matrix, factors, channel = drives.channels } of [...equations.terms, ...velocityTerms]) {
      const coefficient = this.#ensemble.coefficient(member, factors);
      matrix.forEach((row, column, value) => {
        entries.push({ row, column, channel, value: coefficient * value });
      });
    }
    return (time, state, slope) => {
      drives.evaluate(time, channels, 0);
      slope.fill(0);
      for (const { row, column, channel, value } of entries)
        slope[row] += value * channels[channel] * state[column];
    };
  }
}
