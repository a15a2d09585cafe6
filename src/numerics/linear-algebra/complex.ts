/** A plain object with no methods, so any `{ re, im }` will do. */
export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** A real or complex number. */
export type Scalar = number | Complex;

/** Complex numbers, as their real and their imaginary parts. */
export interface ComplexArray {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

/** Makes `{ re, im }`. The imaginary part is 0 unless given. */
export function complex(re: number, im = 0): Complex {
  return { re, im };
}

export function toComplex(value: Scalar): Complex {
  return typeof value === "number" ? { re: value, im: 0 } : value;
}

/** modulus · e^(i·angle) */
export function polar(modulus: number, angle: number): Complex {
  return { re: modulus * Math.cos(angle), im: modulus * Math.sin(angle) };
}

export function modulus({ re, im }: Complex): number {
  return Math.hypot(re, im);
}

/** z/|z|, and 1 for zero. Unlike a cosine and a sine, it keeps a real number exactly real. */
export function direction(z: Complex): Complex {
  const size = modulus(z);
  return size > 1e-300 ? { re: z.re / size, im: z.im / size } : { re: 1, im: 0 };
}

export function conjugate({ re, im }: Complex): Complex {
  return { re, im: -im };
}

export function add(a: Complex, b: Complex): Complex {
  return { re: a.re + b.re, im: a.im + b.im };
}

export function subtract(a: Complex, b: Complex): Complex {
  return { re: a.re - b.re, im: a.im - b.im };
}

export function multiply(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

export function divide(a: Complex, b: Complex): Complex {
  // Dividing by the modulus twice avoids overflow in its square.
  const size = modulus(b);
  const { re, im } = multiply(a, { re: b.re / size, im: -b.im / size });
  return { re: re / size, im: im / size };
}

/** The root with a non-negative real part. */
export function squareRoot(z: Complex): Complex {
  return polar(Math.sqrt(modulus(z)), Math.atan2(z.im, z.re) / 2);
}
