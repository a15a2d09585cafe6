import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { readProblem } from "../../src/graphs/files/read.js";
import { quboOptimum } from "../solvers/brute-force.js";
import { entryUses } from "./entry-uses.js";

const root = mkdtempSync(join(tmpdir(), "rydkit-package-"));
const clone = join(root, "clone");
/** As in a user's shell, without what `npm run` adds. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local)|NODE_ENV)/.test(name),
  ),
);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

/** Far apart, so that each atom turns by itself. With this many, the engine uses its threads. */
function rabiProgram(atoms, duration) {
  return JSON.stringify({
    format: "rydkit/program",
    version: 1,
    register: Array.from({ length: atoms }, (_, id) => ({ id, x: 20 * id, y: 0 })),
    drive: { amplitude: { kind: "formula", duration, formula: "pi / T" } },
  });
}

const LIBRARY_USE = `
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { LocalEmulator, MockDevice, readProgram } from "rydkit";
import { readInputFile } from "rydkit/node";
const require = createRequire(import.meta.url);
const { exports } = require("rydkit/package.json");
for (const path of Object.keys(exports)) {
  const name = "rydkit" + path.slice(1);
  if (name.endsWith(".json")) JSON.parse(readFileSync(require.resolve(name), "utf8"));
  else await import(name);
}
const program = readProgram(await readInputFile("rabi.json"));
program.compileTo(new MockDevice());
console.log(JSON.stringify(await new LocalEmulator({ threads: 2, numShots: 10, seed: 1, engine: "state-vector" }).run(program)));
`;

/** The working tree without what git ignores, so that changes are tested before they are committed. */
beforeAll(() => {
  const files = run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter(existsSync)) cpSync(file, join(clone, file));
  run(clone, "git", "init", "--quiet");
  run(clone, "git", "add", "--all");
  run(
    clone,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "commit",
    "--quiet",
    "--no-gpg-sign",
    "-m",
    "Copy",
  );
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test("npm start on a fresh clone prints a histogram whose top bitstring is the optimum", () => {
  const { bits } = quboOptimum(readProblem(readFileSync("examples/qubo.csv")).matrix);
  const output = run(clone, "npm", "start");
  expect(output).toContain("on AnalogDevice,");
  expect(/^bitstring .*\n([01]+) /m.exec(output)?.[1]).toBe(bits);
});

let packed: string | undefined;
function tarball() {
  packed ??= JSON.parse(run(clone, "npm", "pack", "--json", "--pack-destination", root))[0].filename;
  return join(root, packed);
}

/** A new project that depends on rydkit. */
function install(name, ...args) {
  const app = join(root, name);
  mkdirSync(app);
  writeFileSync(join(app, "package.json"), '{ "private": true, "type": "module" }');
  run(app, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...args);
  return app;
}

describe.each([
  ["tarball", tarball],
  ["git URL", () => `git+${pathToFileURL(clone)}`],
])("installed from a %s", (name, source) => {
  const app = join(root, `app from a ${name}`);
  const installed = join(app, "node_modules", "rydkit");
  const bin = join(app, "node_modules", ".bin", "rydkit");
  const allExcited = { counts: { ["1".repeat(18)]: 10 }, engine: { name: "state-vector", threads: 2 } };

  beforeAll(() => {
    install(`app from a ${name}`, source());
    writeFileSync(join(app, "rabi.json"), rabiProgram(18, 4));
    writeFileSync(join(app, "use.js"), LIBRARY_USE);
  });

  test("every entry point loads and has types, and the library runs on two threads", () => {
    expect(JSON.parse(run(app, process.execPath, "use.js"))).toMatchObject(allExcited);
    const { exports } = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));
    for (const { types } of Object.values(exports).filter(({ types }) => types)) {
      expect(existsSync(join(installed, types)), types).toBe(true);
    }
    const addon = `numerics/generated/${process.platform}-${process.arch}.node`;
    expect(existsSync(join(installed, "dist", addon))).toBe(existsSync(join("src", addon)));
    for (const script of readdirSync("src", { recursive: true }).filter((file) => file.endsWith(".py"))) {
      expect(existsSync(join(installed, "dist", script)), script).toBe(true);
    }
  });

  test("the command runs on two threads, and each of its commands loads", () => {
    const flags = [
      "--device",
      "mock",
      "--engine",
      "state-vector",
      "--threads",
      "2",
      "--shots",
      "10",
      "--seed",
      "1",
      "--json",
    ];
    expect(JSON.parse(run(app, bin, "run", "rabi.json", ...flags))).toMatchObject(allExcited);
    expect(run(app, bin, "--version")).toBe(`${JSON.parse(readFileSync("package.json", "utf8")).version}\n`);
    for (const file of readdirSync("src/cli/commands")) {
      const command = file.replace(".ts", "");
      expect(run(app, bin, command, "--help")).toContain(`Usage: rydkit ${command}`);
    }
    expect(spawnSync(bin, ["run", "missing.json"], { cwd: app }).status).toBe(1);
    expect(spawnSync(bin, ["walk"], { cwd: app }).status).toBe(2);
  });

  test("files are saved although the reader of the output has left", async () => {
    writeFileSync(join(app, "one.json"), rabiProgram(1, 4));
    const flags = ["--device", "mock", "--at", "1", "-o", "saved.json", "--report", "saved.html"];
    const child = spawn(bin, ["run", "one.json", ...flags], { cwd: app });
    for (const stream of [child.stdout, child.stderr]) stream.destroy();
    expect(await once(child, "close")).toEqual([0, null]);
    expect(JSON.parse(readFileSync(join(app, "saved.json"), "utf8")).counts).toEqual({ 1: 1000 });
    expect(readFileSync(join(app, "saved.html"), "utf8")).toContain("<svg");
  });

  test("Ctrl-C ends a long run and leaves the old output", async () => {
    const long = JSON.parse(rabiProgram(22, 3000));
    for (const atom of long.register) atom.x /= 20;
    long.drive.amplitude.formula = "1";
    writeFileSync(join(app, "long.json"), JSON.stringify(long));
    writeFileSync(join(app, "out.json"), "old");
    const before = readdirSync(app);
    // The warning about --at shows that the run is about to start.
    const flags = ["--device", "mock", "--engine", "state-vector", "--at", "1", "-o", "out.json"];
    const child = spawn(bin, ["run", "long.json", ...flags], { cwd: app });
    const closed = once(child, "close");
    await once(child.stderr, "data");
    await setTimeout(2000);
    child.kill("SIGINT");
    expect(await closed).toEqual([130, null]);
    expect([readFileSync(join(app, "out.json"), "utf8"), readdirSync(app)]).toEqual(["old", before]);
  });
});

test("a git install without scripts says what it lacks, in every entry point and the command", () => {
  const app = install("unbuilt", "--ignore-scripts", `git+${pathToFileURL(clone)}`);
  const failure = (...command) => spawnSync(command[0], command.slice(1), { cwd: app, encoding: "utf8" });
  expect(failure(join(app, "node_modules/.bin/rydkit"), "--version")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--ignore-scripts=false"),
  });
  for (const entry of entryUses.keys()) {
    const { stderr } = failure(process.execPath, "--input-type=module", "-e", `import "${entry}";`);
    expect(stderr).toMatch(/Cannot find module .*missing-if-installed-with-ignore-scripts/);
  }
});

describe("without scripts and optional packages", () => {
  let app: string;
  /** No rydkit is installed above it. */
  const away = join(root, "away");

  /** Bundles a script with esbuild's defaults, and runs it from `folder`. */
  function runBundled(contents, { format = "esm", platform = "node", folder = away } = {}) {
    const outfile = join(folder, format === "esm" ? "bundle.mjs" : "bundle.cjs");
    buildSync({
      stdin: { contents, resolveDir: app },
      bundle: true,
      format,
      platform,
      outfile,
      logLevel: "silent",
    });
    return run(folder, process.execPath, outfile);
  }

  beforeAll(() => {
    app = install("lean", "--ignore-scripts", "--omit=optional", tarball());
    mkdirSync(away);
  });

  test("the command runs, and names the package that it lacks", () => {
    const bin = join(app, "node_modules/.bin/rydkit");
    writeFileSync(join(app, "one.json"), rabiProgram(1, 4));
    expect(JSON.parse(run(app, bin, "run", "one.json", "--device", "mock", "--json")).counts).toEqual({
      1: 1000,
    });
    expect(() => run(app, bin, "serve", "--port", "0")).toThrow(/npm install libsql/);
    expect(() => run(app, bin, "draw", "one.json", "-o", "one.png")).toThrow(/npm install @resvg/);
  });

  describe.each([...entryUses])("a bundle of %s", (_, { script, prints, isNodeOnly }) => {
    test.each(["esm", "cjs"])("runs on Node as %s, or says what it lacks", (format) => {
      expect(runBundled(script, { format })).toMatch(prints);
    });
    test.skipIf(isNodeOnly)("builds for a browser", () => {
      expect(runBundled(script, { platform: "browser" })).toMatch(prints);
    });
  });

  test.each(["esm", "cjs"])(
    "a %s bundle serves jobs and draws once the native packages are beside it",
    (format) => {
      const folder = join(root, `deployed ${format}`);
      mkdirSync(join(folder, "node_modules/@resvg"), { recursive: true });
      for (const name of ["libsql", "@resvg/resvg-js"])
        symlinkSync(resolve("node_modules", name), join(folder, "node_modules", name));
      expect(runBundled(entryUses.get("rydkit/server").script, { format, folder })).toMatch(/^served 1000/);
      expect(runBundled(entryUses.get("rydkit/node").script, { format, folder })).toMatch(/^PNG/);
    },
  );
});
