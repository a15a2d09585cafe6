import type { Device } from "../../devices/device.js";
import {
  atomCountViolations,
  fillingViolations,
  layoutViolations,
  registerViolations,
} from "../../devices/geometry-checks.js";
import { throwIfViolated, type Violation, violation } from "../../devices/violations.js";
import { showValue } from "../../input/check.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { type AnyRegister, Declarations } from "../building/declarations.js";
import { type KnownOperation, type Operation, operationExpressions } from "../building/operations.js";
import { MAX_EXPRESSION_WORK, MAX_OPERATIONS, MAX_TARGETINGS, MAX_TOTAL_NS } from "../limits.js";
import { showNames } from "../refusals.js";
import { Scheduler } from "./scheduler.js";

/** The state that a list of operations leads to. An operation that throws leaves it unusable. */
export class Playback {
  readonly operations: Operation[] = [];
  readonly declarations: Declarations;
  readonly warnings = new Set<string>();
  /** The names of the variables in use. From the first one on, operations are checked but not timed. */
  readonly variables = new Set<string>();
  /** Whether a violation is kept, and not thrown. */
  collects: boolean;
  readonly #scheduler: Scheduler;
  readonly #violations: Violation[];
  /** A later truncation does not excuse a sequence that was too long. */
  #longestNs = 0;
  #pulseNs = 0;
  #expressionWork = 0;

  constructor(register: AnyRegister, device: Device, collects: boolean) {
    this.collects = collects;
    this.#violations =
      "positions" in register
        ? registerViolations(device, register)
        : [
            ...atomCountViolations(device, register.qubitIds.length),
            ...layoutViolations(device, register.layout),
            ...fillingViolations(device, register.layout, register.qubitIds.length),
          ];
    if (!collects) throwIfViolated(this.#violations);
    this.declarations = new Declarations(register, device);
    this.#scheduler = new Scheduler(this.declarations, {
      report: (found) => {
        if (!this.collects) throwIfViolated(found);
        this.#violations.push(...found.map((item) => ({ ...item, operation: this.operations.length })));
      },
      warn: (message) => this.warnings.add(message),
    });
  }

  get scheduler(): Scheduler {
    if (this.variables.size === 0) return this.#scheduler;
    const variables = [...this.variables];
    return refuse(`The sequence has variables (${showNames(variables)}); build it with their values first.`, {
      variables,
    });
  }

  get violations(): Violation[] {
    return [...this.#violations, ...this.#durationViolations()];
  }

  apply(operation: Operation): void {
    const expressions = operationExpressions(operation);
    for (const expression of expressions) {
      this.#expressionWork += expression.work;
      for (const { name } of expression.variables) this.variables.add(name);
    }
    this.#pulseNs += expressions.length === 0 ? pulseDuration(operation) : 0;
    this.#checkSize();
    this.declarations.accept(operation, this.variables.size > 0);
    if (this.variables.size === 0) this.#scheduler.apply(operation as KnownOperation);
    else if (expressions.length === 0) this.#scheduler.check(operation as KnownOperation);
    if (operation.op === "config_detuning_map") this.#warnOfUnusedMap(operation);
    if (!this.collects) throwIfViolated(this.#durationViolations());
    this.#longestNs = this.#durationNs();
    this.operations.push(Object.freeze(operation));
  }

  #durationNs(): number {
    let longest = this.#longestNs;
    for (const { endNs } of this.#scheduler.timelines.values()) longest = Math.max(longest, endNs);
    return longest;
  }

  #durationViolations(): Violation[] {
    const [duration, limit] = [this.#durationNs(), this.declarations.device.maxSequenceDuration ?? Infinity];
    const wording = () => `lasts ${duration} ns; shorten it to at most ${limit} ns`;
    return duration > limit ? [violation("sequence-too-long", "the sequence", duration, limit, wording)] : [];
  }

  #checkSize(): void {
    const count = this.operations.length + 1;
    checkLimit(count, MAX_OPERATIONS, "The number of operations");
    checkLimit(count * this.declarations.register.qubitIds.length, MAX_TARGETINGS, "Operations × atoms");
    checkLimit(this.#pulseNs, MAX_TOTAL_NS, "The summed duration in ns of all pulses");
    checkLimit(
      this.#expressionWork,
      MAX_EXPRESSION_WORK,
      "The count of numbers that the expressions compute",
    );
  }

  #warnOfUnusedMap({ detuningMap, dmmId }: Operation & { op: "config_detuning_map" }): void {
    const { register } = this.declarations;
    if (!("positions" in register) || detuningMap.weightsAt(register.positions).some(Boolean)) return;
    this.warnings.add(`The detuning map of ${showValue(dmmId)} gives no atom a weight, so it has no effect.`);
  }
}

function pulseDuration(operation: Operation): number {
  if (operation.op === "pulse") return operation.pulse.duration;
  if (operation.op === "add_dmm_detuning") return operation.waveform.duration;
  return operation.op === "add_eom_pulse" ? (operation.duration as number) : 0;
}
