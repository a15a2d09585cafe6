// Real rotations of qubits, up to three qubits in one pass over memory.
//
// The rotation (a, b) → (a − t·b, b + t·a) takes one multiplication less when level 1 is stored
// times t: (a, b) → (a − b, b + t²·a). The phases before and after it put in and take out that scale.
// Only doubles have the range for it. So a site's eight bytes of `tangents` hold t², or t twice in
// single precision. Sites count from the lowest bit of a vector's index.

function lower<Real>(a: v128, b: v128, tangent: v128): v128 {
  return v128.sub<Real>(a, sizeof<Real>() === 8 ? b : v128.mul<Real>(b, tangent));
}

function upper<Real>(a: v128, b: v128, tangent: v128): v128 {
  return v128.add<Real>(b, v128.mul<Real>(a, tangent));
}

/**
 * Rotates three qubits in the amplitudes from `start` to `end`. Only a type argument is constant
 * enough to be folded into addresses, so u8, u16 and u32 stand for the strides of sites 0, 3 and 6,
 * and u64 for the `stride` given.
 */
// biome-ignore format: one line for each half of a layer
function rotateThree<Real, Stride>(start: usize, end: usize, stride: usize, tangents: usize): void {
  const FIXED = sizeof<Stride>() === 8 ? 0 : 16 << (3 * alignof<Stride>());
  const free: usize = FIXED ? 0 : stride;
  const t0 = v128.load64_splat(tangents), t1 = v128.load64_splat(tangents, 8), t2 = v128.load64_splat(tangents, 16);
  for (let at = start; at < end; ) {
    const at1 = at + free, at2 = at1 + free, at3 = at2 + free, at4 = at3 + free, at5 = at4 + free, at6 = at5 + free, at7 = at6 + free;
    const a0 = load<v128>(at), a1 = load<v128>(at1, FIXED), a2 = load<v128>(at2, 2 * FIXED), a3 = load<v128>(at3, 3 * FIXED);
    const b0 = lower<Real>(a0, a1, t0), b1 = upper<Real>(a0, a1, t0), b2 = lower<Real>(a2, a3, t0), b3 = upper<Real>(a2, a3, t0);
    const c0 = lower<Real>(b0, b2, t1), c2 = upper<Real>(b0, b2, t1), c1 = lower<Real>(b1, b3, t1), c3 = upper<Real>(b1, b3, t1);
    const a4 = load<v128>(at4, 4 * FIXED), a5 = load<v128>(at5, 5 * FIXED), a6 = load<v128>(at6, 6 * FIXED), a7 = load<v128>(at7, 7 * FIXED);
    const b4 = lower<Real>(a4, a5, t0), b5 = upper<Real>(a4, a5, t0), b6 = lower<Real>(a6, a7, t0), b7 = upper<Real>(a6, a7, t0);
    const c4 = lower<Real>(b4, b6, t1), c6 = upper<Real>(b4, b6, t1), c5 = lower<Real>(b5, b7, t1), c7 = upper<Real>(b5, b7, t1);
    store<v128>(at, lower<Real>(c0, c4, t2)); store<v128>(at4, upper<Real>(c0, c4, t2), 4 * FIXED);
    store<v128>(at2, lower<Real>(c2, c6, t2), 2 * FIXED); store<v128>(at6, upper<Real>(c2, c6, t2), 6 * FIXED);
    store<v128>(at1, lower<Real>(c1, c5, t2), FIXED); store<v128>(at5, upper<Real>(c1, c5, t2), 5 * FIXED);
    store<v128>(at3, lower<Real>(c3, c7, t2), 3 * FIXED); store<v128>(at7, upper<Real>(c3, c7, t2), 7 * FIXED);
    // The lowest sites have runs too short for a call each, so the loop steps over the rows that it has done.
    if (FIXED === 16) at += 128;
    else if (FIXED === 128) at += ((at + 16) & 127) === (start & 127) ? 16 + 7 * 128 : 16;
    else at += 16;
  }
}

function rotateTwo<Real>(start: usize, end: usize, stride: usize, tangents: usize): void {
  const t0 = v128.load64_splat(tangents);
  const t1 = v128.load64_splat(tangents, 8);
  for (let at = start; at < end; at += 16) {
    const a0 = load<v128>(at);
    const a1 = load<v128>(at + stride);
    const a2 = load<v128>(at + 2 * stride);
    const a3 = load<v128>(at + 3 * stride);
    const b0 = lower<Real>(a0, a1, t0);
    const b1 = upper<Real>(a0, a1, t0);
    const b2 = lower<Real>(a2, a3, t0);
    const b3 = upper<Real>(a2, a3, t0);
    store<v128>(at, lower<Real>(b0, b2, t1));
    store<v128>(at + 2 * stride, upper<Real>(b0, b2, t1));
    store<v128>(at + stride, lower<Real>(b1, b3, t1));
    store<v128>(at + 3 * stride, upper<Real>(b1, b3, t1));
  }
}

function rotateOne<Real>(start: usize, end: usize, stride: usize, tangents: usize): void {
  const tangent = v128.load64_splat(tangents);
  for (let at = start; at < end; at += 16) {
    const a = load<v128>(at);
    const b = load<v128>(at + stride);
    store<v128>(at, lower<Real>(a, b, tangent));
    store<v128>(at + stride, upper<Real>(a, b, tangent));
  }
}

/** Rotates all the sites of a block of three to nine. */
export function rotateBlock<Real>(start: usize, sites: i32, tangents: usize): void {
  const end = start + (16 << sites);
  rotateThree<Real, u8>(start, end, 0, tangents);
  if (sites >= 6) rotateThree<Real, u16>(start, end, 0, tangents + 3 * 8);
  if (sites === 9) rotateThree<Real, u32>(start, start + 1024, 0, tangents + 6 * 8);
  const done = sites - (sites % 3);
  rotateSites<Real>(start, done, sites, 16 << done, tangents);
}

/**
 * Rotates sites `from` up to `to` in the rows that they span from `start`. Of each row, only the
 * first `run` bytes are touched.
 */
export function rotateSites<Real>(start: usize, from: i32, to: i32, run: usize, tangents: usize): void {
  const rowBytes: usize = 16 << from;
  const end = start + (16 << to);
  for (let site = from; site < to; ) {
    const left = to - site;
    const count = left === 4 ? 2 : min(left, 3);
    const stride: usize = 16 << site;
    // Whole rows join into one run.
    const length = run === rowBytes ? stride : run;
    const step = run === rowBytes ? stride : rowBytes;
    for (let group = start; group !== end; group += stride << count) {
      for (let at = group; at !== group + stride; at += step) {
        if (count === 3) rotateThree<Real, u64>(at, at + length, stride, tangents + site * 8);
        else if (count === 2) rotateTwo<Real>(at, at + length, stride, tangents + site * 8);
        else rotateOne<Real>(at, at + length, stride, tangents + site * 8);
      }
    }
    site += count;
  }
}
