#!/usr/bin/env node
import { type CommandEntry, runProcess } from "./frame.js";

/** Only the command that is named gets loaded, so that start-up stays short. */
const COMMANDS: readonly CommandEntry[] = [
  {
    name: "run",
    summary: "emulate a program or a sequence, here or remotely",
    load: () => import("./commands/run.js"),
  },
  {
    name: "solve",
    summary: "solve an independent set, a QUBO, a max-cut or a colouring",
    load: () => import("./commands/solve.js"),
  },
  {
    name: "encode",
    summary: "turn a problem into a sequence, and run nothing",
    load: () => import("./commands/encode.js"),
  },
  {
    name: "decode",
    summary: "turn the shots of an encoding into a checked answer",
    load: () => import("./commands/decode.js"),
  },
  {
    name: "compile",
    summary: "turn a program into a sequence for a device",
    load: () => import("./commands/compile.js"),
  },
  {
    name: "embed",
    summary: "give a graph or a matrix coordinates",
    load: () => import("./commands/embed.js"),
  },
  {
    name: "analyze",
    summary: "turn shots into figures with error bars",
    load: () => import("./commands/analyze.js"),
  },
  {
    name: "optimize",
    summary: "tune the variables of a program or a sequence",
    load: () => import("./commands/optimize.js"),
  },
  {
    name: "levels",
    summary: "find the lowest energies along a sequence, and its smallest gap",
    load: () => import("./commands/levels.js"),
  },
  {
    name: "draw",
    summary: "draw a graph, a program, a sequence or results",
    load: () => import("./commands/draw.js"),
  },
  {
    name: "devices",
    summary: "list the built-in devices, or show one",
    load: () => import("./commands/devices.js"),
  },
  {
    name: "sweep",
    summary: "run a file over a grid of its variables",
    load: () => import("./commands/sweep.js"),
  },
  {
    name: "jobs",
    summary: "list, follow and cancel remote jobs",
    load: () => import("./commands/jobs.js"),
  },
  {
    name: "serve",
    summary: "offer the emulators over Pasqal Cloud's REST API",
    load: () => import("./commands/serve.js"),
  },
  {
    name: "worker",
    summary: "run the jobs of a service that uses Redis",
    load: () => import("./commands/worker.js"),
  },
];

await runProcess(COMMANDS);
