// What the host lays out in memory. It writes every field but a stage's as a 32-bit integer.

@unmanaged
export class Job {
  sites: i32;
  /** The sites before this one tell blocks apart, and the rest vary inside a block. */
  outerSites: i32;
  blocks: usize;
  blockCount: i32;
  /** For each outer site, a `List` of `Link`s. */
  links: usize;
  /** For each state: the state without its last excited site (i32), and that site (u16). */
  parents: usize;
  lastSites: usize;
  /** e^(2πi·k/ROOTS) for each k. */
  roots: usize;
  /** Into how many tasks a pass is cut. */
  tasks: i32;
  /** Each state's interaction energy, in turns a ns. */
  energies: usize;
  state: usize;
}

@unmanaged
export class List {
  address: usize;
  count: i32;
}

@unmanaged
export class Block {
  start: i32;
  size: i32;
  /** For each inner site, a `List` of pairs. Blocks of one shape share it. */
  shape: usize;
}

/** Two blocks that differ in one site. A pair is two u16: the byte offsets of a state in each. */
@unmanaged
export class Link {
  lower: i32;
  upper: i32;
  /** 0 where the blocks have one shape, so that their states pair up in order. */
  pairs: usize;
  count: i32;
}

/** The diagonal acts for `diagonalNs`, then each site is rotated. One `Turn` for each site follows. */
@unmanaged
export class Stage {
  diagonalNs: f64;
  /** 1 takes the sites in order, −1 backwards, and 0 none. */
  direction: f64;
}

@unmanaged
export class Turn {
  cosine: f64;
  sine: f64;
  /** What the diagonal does to the site's excited level: a phase in turns, and a factor. */
  phase: f64;
  factor: f64;
}

export function stageBytes(job: Job): usize {
  return offsetof<Stage>() + job.sites * offsetof<Turn>();
}

export function turnOf(stage: usize, site: i32): Turn {
  return changetype<Turn>(stage + offsetof<Stage>() + site * offsetof<Turn>());
}

export function listAt(lists: usize, index: i32): List {
  return changetype<List>(lists + index * offsetof<List>());
}
