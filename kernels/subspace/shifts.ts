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

/** An amplitude in double precision, whatever the state's. */
function read<T>(at: usize): v128 {
  return sizeof<T>() === 8 ? load<v128>(at) : f64x2.promote_low_f32x4(v128.load64_zero(at));
}

function write<T>(at: usize, amplitude: v128): void {
  if (sizeof<T>() === 8) store<v128>(at, amplitude);
  else v128.store64_lane(at, f32x4.demote_f64x2_zero(amplitude), 0);
}

function turnBrightStates<T>(state: usize, hop: Hop): void {
  const bytes = 2 * sizeof<T>();
  const first = f64x2.splat(hop.first);
  const second = f64x2.splat(hop.second);
  const re = splitReal(complex(hop.re, hop.im));
  const im = splitImaginary(complex(hop.re, hop.im));
  const last = <usize>(hop.runs + 12 * hop.runCount);
  for (let run = <usize>hop.runs; run < last; run += 12) {
    let left = state + bytes * <usize>load<i32>(run);
    let right = state + bytes * <usize>load<i32>(run, 4);
    for (const end = left + bytes * <usize>load<i32>(run, 8); left < end; left += bytes, right += bytes) {
      const a = inline.always(read<T>(left));
      const b = inline.always(read<T>(right));
      const gain = inline.always(multiplySplit(f64x2.add(f64x2.mul(a, first), f64x2.mul(b, second)), re, im));
      inline.always(write<T>(left, f64x2.add(a, f64x2.mul(gain, first))));
      inline.always(write<T>(right, f64x2.add(b, f64x2.mul(gain, second))));
    }
  }
}

function applyShifts<T>(base: usize, state: usize): void {
  const shifts = changetype<Shifts>(base);
  for (let index = 0; index < <i32>shifts.hopCount; index++)
    turnBrightStates<T>(state, changetype<Hop>(base + offsetof<Shifts>() + index * offsetof<Hop>()));
  // The angles are small, so (1 + iθ/2) / (1 − iθ/2) stands in for e^(iθ).
  const crowded = <usize>shifts.crowded;
  const scale = shifts.strength / 2;
  for (let index: usize = 0, count = <usize>shifts.stateCount; index < count; index++) {
    const half = scale * load<f32>(crowded + 4 * index);
    const weight = 2 / (1 + half * half);
    const at = state + 2 * sizeof<T>() * index;
    const factor = complex(weight - 1, weight * half);
    inline.always(write<T>(at, inline.always(multiply(inline.always(read<T>(at)), factor))));
  }
}

function runShifts(_task: i32, shifts: usize, state: usize, isSingle: usize): void {
  if (isSingle) applyShifts<f32>(shifts, state);
  else applyShifts<f64>(shifts, state);
}

export function enqueueShifts(queue: i32, shifts: usize, state: usize, isSingle: bool): void {
  enqueue(queue, runShifts, 1, shifts, state, isSingle ? 1 : 0);
}
