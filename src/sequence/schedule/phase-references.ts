import { refuse } from "../../input/refuse.js";
import { wrapPhase } from "../pulse.js";

interface Shift {
  readonly timeNs: number;
  readonly phase: number;
}

const NO_SHIFT: Shift = { timeNs: 0, phase: 0 };

/** Each atom's phase reference in one basis. A shift takes effect when the atom's last pulse ends. */
export class PhaseReferences {
  /** For each atom, the ends of its pulses, increasing. */
  readonly #pulseEnds: number[][];
  readonly #shifts: Shift[][];

  constructor(atoms: number) {
    this.#pulseEnds = Array.from({ length: atoms }, () => []);
    this.#shifts = Array.from({ length: atoms }, () => []);
  }

  /** The reference that atoms under one beam must share. */
  phaseOf(atoms: readonly number[]): number {
    const { phase } = this.#last(atoms[0]);
    const other = atoms.find((atom) => this.#last(atom).phase !== phase);
    if (other === undefined) return phase;
    return refuse(
      `One beam cannot drive atoms with different phase references: the atom at index ${atoms[0]} has ${phase} rad, and that at ${other} has ${this.#last(other).phase} rad.`,
    );
  }

  /** No pulse on these atoms can start before their last shift. */
  settledAt(atoms: readonly number[]): number {
    return atoms.reduce((time, atom) => Math.max(time, this.#last(atom).timeNs), 0);
  }

  markBusy(atoms: readonly number[], untilNs: number): void {
    for (const atom of atoms) {
      if (untilNs > this.#busyUntil(atom)) this.#pulseEnds[atom].push(untilNs);
    }
  }

  shift(atoms: readonly number[], angle: number): void {
    let shift = NO_SHIFT;
    for (const atom of atoms) {
      const [timeNs, phase] = [this.#busyUntil(atom), wrapPhase(this.#last(atom).phase + angle)];
      if (shift.timeNs !== timeNs || shift.phase !== phase) shift = { timeNs, phase };
      this.#shifts[atom].push(shift);
    }
  }

  /** Forgets what happens after `timeNs`. */
  truncate(timeNs: number): void {
    this.#shifts.forEach((shifts, atom) => {
      while (this.#last(atom).timeNs > timeNs) shifts.pop();
      while (this.#busyUntil(atom) > timeNs) this.#pulseEnds[atom].pop();
    });
  }

  #busyUntil(atom: number): number {
    return this.#pulseEnds[atom].at(-1) ?? 0;
  }

  #last(atom: number): Shift {
    return this.#shifts[atom].at(-1) ?? NO_SHIFT;
  }
}
