import { swap } from "../shared/complex";
import { plus } from "./products";

/** out[i] = diagonal[i] · vector[i] + Σ_b couplings[b] · vector[i ⊕ 2ᵇ], for real vectors of 2^bits entries, bits ≥ 3. */
export function flipSum(out: usize, vector: usize, diagonal: usize, couplings: usize, bits: i32): void {
  const first = v128.load64_splat(couplings);
  const second = v128.load64_splat(couplings, 8);
  const third = v128.load64_splat(couplings, 16);
  const bytes = (<usize>8) << bits;
  for (let at: usize = 0; at < bytes; at += 64) {
    const a = load<v128>(vector + at);
    const b = load<v128>(vector + at, 16);
    const c = load<v128>(vector + at, 32);
    const d = load<v128>(vector + at, 48);
    let p = plus(plus(plus(f64x2.mul(load<v128>(diagonal + at), a), first, swap(a)), second, b), third, c);
    let q = plus(
      plus(plus(f64x2.mul(load<v128>(diagonal + at, 16), b), first, swap(b)), second, a),
      third,
      d,
    );
    let r = plus(
      plus(plus(f64x2.mul(load<v128>(diagonal + at, 32), c), first, swap(c)), second, d),
      third,
      a,
    );
    let s = plus(
      plus(plus(f64x2.mul(load<v128>(diagonal + at, 48), d), first, swap(d)), second, c),
      third,
      b,
    );
    for (let stride: usize = 64, next = couplings + 24; stride < bytes; stride <<= 1, next += 8) {
      const coupling = v128.load64_splat(next);
      const from = vector + (at ^ stride);
      p = plus(p, coupling, load<v128>(from));
      q = plus(q, coupling, load<v128>(from, 16));
      r = plus(r, coupling, load<v128>(from, 32));
      s = plus(s, coupling, load<v128>(from, 48));
    }
    store<v128>(out + at, p);
    store<v128>(out + at, q, 16);
    store<v128>(out + at, r, 32);
    store<v128>(out + at, s, 48);
  }
}
