// What the host lays out in memory. It writes every field but a stage's as a 32-bit integer.

@unmanaged
export class Job {
  tables: Tables;
  /** e^(2πi·k/ROOTS) for each k. */
  roots: usize;
  /** Each state's interaction energy, in turns a ns. */
  energies: usize;
  state: usize;
  isSingle: i32;
}

/** The head of the tables. One refers to another by its place: the count of integers from here. */
@unmanaged
export class Tables {
  sites: i32;
  /** The sites before this one tell blocks apart, and the rest vary inside a block. */
  outerSites: i32;
  states: i32;
  /** Into how many tasks a pass is cut. */
  tasks: i32;
  /** A list of `Block`s. A list is a count and then its items. */
  blocks: i32;
  /** For each outer site, the place of a list of `Link`s. */
  links: i32;
}

@unmanaged
export class Block {
  start: i32;
  /** A list with two u16 for each state: the state without its last excited site, and that site. */
  tree: i32;
  /** For each inner site, the place of its pairs. Blocks of one shape share this and the tree. */
  pairs: i32;
  /** A list of the excited outer sites. */
  excited: i32;
}

/**
 * The first states of two blocks that differ in one site. Pairs are four lists, of runs of 8, 4, 2 and 1
 * states. A run is two u16: its first state in each block.
 */
@unmanaged
export class Link {
  lower: i32;
  upper: i32;
  pairs: i32;
}

/** The diagonal acts for `diagonalNs`, then each site is rotated. One `Turn` for each site follows. */
@unmanaged
export class Stage {
  diagonalNs: f64;
  /** 1 takes the sites in order, −1 backwards, and 0 none. */
  direction: f64;
  /** Of every state, in turns. */
  phase: f64;
}

@unmanaged
export class Turn {
  /** Of half the angle, which the plan keeps well under π. */
  tangent: f64;
  sine: f64;
  /** What the diagonal does to the site's excited level: a phase in turns, and a factor. */
  phase: f64;
  factor: f64;
}

export function stageBytes(job: Job): usize {
  return offsetof<Stage>() + job.tables.sites * offsetof<Turn>();
}

export function turnOf(stage: usize, site: i32): Turn {
  return changetype<Turn>(stage + offsetof<Stage>() + site * offsetof<Turn>());
}

export function addressOf(job: Job, place: i32): usize {
  return changetype<usize>(job.tables) + 4 * <usize>place;
}

export function integerAt(job: Job, place: i32): i32 {
  return load<i32>(addressOf(job, place));
}

export function amplitudeAt(job: Job, state: i32): usize {
  return job.state + (job.isSingle ? 8 : 16) * <usize>state;
}
