// A field that is known at even samples, and read as a cubic between them.
import { type Complex, type ComplexArray, complex } from "../../numerics/linear-algebra/complex.js";

/** Of the samples at −1, 0, 1 and 2, for the cubic's value at `x`. */
export function cubicWeights(x: number): number[] {
  return [
    (-x * (x - 1) * (x - 2)) / 6,
    ((x + 1) * (x - 1) * (x - 2)) / 2,
    (-(x + 1) * x * (x - 2)) / 2,
    ((x + 1) * x * (x - 1)) / 6,
  ];
}

/**
 * The samples with one more at each end, so that the end intervals take the cubic of their neighbours. A field
 * that `startsAtRest` has held its first value until then.
 */
export function padded({ re, im }: ComplexArray, startsAtRest: boolean): ComplexArray {
  const beyond = (a: number, b: number, c?: number, d?: number): number =>
    c === undefined || d === undefined ? 2 * a - b : 4 * (a + c) - 6 * b - d;
  const pad = (samples: Float64Array): Float64Array => {
    const { length } = samples;
    const longer = new Float64Array(length + 2);
    longer.set(samples, 1);
    longer[0] = startsAtRest ? samples[0] : beyond(samples[0], samples[1], samples[2], samples[3]);
    longer[length + 1] = beyond(
      samples[length - 1],
      samples[length - 2],
      samples[length - 3],
      samples[length - 4],
    );
    return longer;
  };
  return { re: pad(re), im: pad(im) };
}

/** A sensor's time dependence, which is the conjugate of the `padded` envelope. `rate` is in samples per µs. */
export function timeDependenceOf({ re, im }: ComplexArray, rate: number): (time: number) => Complex {
  return (time) => complex(cubicAt(re, time * rate), -cubicAt(im, time * rate));
}

function cubicAt(samples: Float64Array, position: number): number {
  const index = Math.min(Math.floor(position), samples.length - 4);
  const x = position - index;
  const here = samples[index + 1];
  const [before, next, after] = [samples[index] - here, samples[index + 2] - here, samples[index + 3] - here];
  return here + (x * ((x + 1) * ((x - 1) * after - 3 * (x - 2) * next) - (x - 1) * (x - 2) * before)) / 6;
}
