/** The first key of each independent stream of a run's seed. Changing one changes users' seeded results. */
export const STREAMS = { shotNoise: 1, jumps: 2, shots: 3, resampling: 4, scouts: 5 } as const;
