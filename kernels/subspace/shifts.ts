// For the probe: the cut's second-order shifts for one step. See src/emulators/engines/subspace/probe.ts.

import { complex, multiply, multiplySplit, splitImaginary, splitReal } from "../shared/complex";
import { enqueue } from "../shared/scheduler";

/** All doubles, so that the host fills one array. One `Hop` for each edge follows. */
@unmanaged
class Shifts {
  hopCount: f64;
  stateCount: f64;
  /** One f32 for each state, and what turns it into an angle. */
  crowded: f64;
  strength: f64;
}

/** Adds (re + i·im) |v⟩⟨v| ψ to each pair of states, for v = (first, second). */
@unmanaged
class Hop {
  /** Three i32 each: the first state of either side, and a length. */
  runs: f64;
  runCount: f64;
  first: f64;
  second: f64;
  re: f64;
  im: f64;
}

function turnBrightStates(state: usize, hop: Hop): void {
  const first = f64x2.splat(hop.first);
  const second = f64x2.splat(hop.second);
  const re = splitReal(complex(hop.re, hop.im));
  const im = splitImaginary(complex(hop.re, hop.im));
  const last = <usize>(hop.runs + 12 * hop.runCount);
  for (let run = <usize>hop.runs; run < last; run += 12) {
    let left = state + 16 * <usize>load<i32>(run);
    let right = state + 16 * <usize>load<i32>(run, 4);
    for (const end = left + 16 * <usize>load<i32>(run, 8); left < end; left += 16, right += 16) {
      const a = load<v128>(left);
      const b = load<v128>(right);
      const gain = inline.always(multiplySplit(f64x2.add(f64x2.mul(a, first), f64x2.mul(b, second)), re, im));
      store<v128>(left, f64x2.add(a, f64x2.mul(gain, first)));
      store<v128>(right, f64x2.add(b, f64x2.mul(gain, second)));
    }
  }
}

function applyShifts(_task: i32, base: usize, state: usize, _unused: usize): void {
  const shifts = changetype<Shifts>(base);
  for (let index = 0; index < <i32>shifts.hopCount; index++)
    turnBrightStates(state, changetype<Hop>(base + offsetof<Shifts>() + index * offsetof<Hop>()));
  // The angles are small, so (1 + iθ/2) / (1 − iθ/2) stands in for e^(iθ).
  const crowded = <usize>shifts.crowded;
  const scale = shifts.strength / 2;
  for (let index: usize = 0, count = <usize>shifts.stateCount; index < count; index++) {
    const half = scale * load<f32>(crowded + 4 * index);
    const weight = 2 / (1 + half * half);
    const at = state + 16 * index;
    store<v128>(at, inline.always(multiply(load<v128>(at), complex(weight - 1, weight * half))));
  }
}

export function enqueueShifts(queue: i32, shifts: usize, state: usize): void {
  enqueue(queue, applyShifts, 1, shifts, state);
}
