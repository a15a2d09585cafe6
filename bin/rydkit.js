#!/usr/bin/env node
// This file is there even where the build is not, to say so.
import { existsSync } from "node:fs";

if (existsSync(new URL("../dist/cli/main.js", import.meta.url))) await import("../dist/cli/main.js");
else {
  console.error(
    "Error: rydkit was installed without its code. An install from git builds it in a script, and scripts were " +
      "turned off. Install it again with --ignore-scripts=false, or install the file that `npm pack` makes in a " +
      "clone, which needs no script. In a clone itself, run `npm run build`.",
  );
  process.exitCode = 1;
}
