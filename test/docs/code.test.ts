import { execFile } from "node:child_process";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { transformSync } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";
import { codeBlocks, examples, PAGES, STORIES, story } from "./samples.js";

const stories = STORIES.map(story).filter(({ code }) => code);
const blocks = PAGES.flatMap((page) =>
  codeBlocks(page).filter(({ language }) => language !== "ts" || !STORIES.includes(page)),
);
const samples = [...blocks, ...examples()];
const toRun = (language) =>
  samples.filter((sample) => sample.language === language && !sample.marks.includes("no-run"));
const fileName = (place) => place.replace(/\W/g, "-");

/** A project that has the built package installed. */
const app = mkdtempSync(join(tmpdir(), "rydkit-docs-"));
const { bin, exports } = JSON.parse(readFileSync("package.json", "utf8"));
beforeAll(() => {
  mkdirSync(join(app, "node_modules/.bin"), { recursive: true });
  symlinkSync(resolve("."), join(app, "node_modules/rydkit"));
  symlinkSync(resolve("node_modules/@types"), join(app, "node_modules/@types"));
  symlinkSync(resolve(bin.rydkit), join(app, "node_modules/.bin/rydkit"));
  writeFileSync(join(app, "package.json"), '{ "private": true, "type": "module" }');
});
afterAll(() => rmSync(app, { recursive: true, force: true }));

/** Without the caller's keys, so that no sample can spend them. */
const env = { PATH: [join(app, "node_modules/.bin"), process.env.PATH].join(delimiter), HOME: app };

/** Gives what the command printed if it fails, and nothing otherwise. */
function failure(cwd, command, ...args) {
  return new Promise((settle) =>
    execFile(command, args, { cwd, env, timeout: 110_000, maxBuffer: 2 ** 26 }, (error, stdout) =>
      settle(error ? `${error.message}\n${stdout.slice(-8000)}` : ""),
    ).stdin.end(),
  );
}

function folderWithExamples(name) {
  const folder = join(app, fileName(name));
  cpSync("examples", join(folder, "examples"), { recursive: true });
  return folder;
}

test("no block escapes these tests by its label", () => {
  expect(toRun("ts").length).toBeGreaterThan(examples().length);
  const escaping = samples.filter(
    ({ language, marks }) =>
      /^(js|javascript|typescript|bash|shell|console)$/.test(language) ||
      marks.some((mark) => mark !== "no-run"),
  );
  expect(escaping.map(({ place }) => place)).toEqual([]);
});

test("every ts sample and the package's declarations pass the type checker", async () => {
  const folder = join(app, "types");
  mkdirSync(folder);
  for (const { place, code } of [...samples, ...stories].filter(({ language }) => language === "ts")) {
    writeFileSync(join(folder, `${fileName(place)}.ts`), `${code}\nexport {};\n`);
  }
  const entries = Object.keys(exports).filter((path) => exports[path].types);
  const imports = entries.map((path, at) => `export * as entry${at} from "rydkit${path.slice(1)}";\n`);
  writeFileSync(join(folder, "entries.ts"), imports.join(""));
  const compilerOptions = {
    target: "es2023",
    module: "nodenext",
    types: ["node"],
    strict: true,
    noEmit: true,
  };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  expect(await failure(folder, process.execPath, resolve("node_modules/typescript/bin/tsc"))).toBe("");
});

function scriptFile(place, code) {
  const script = join(folderWithExamples(place), "sample.js");
  writeFileSync(script, transformSync(code, { loader: "ts", target: "node20" }).code);
  return script;
}

test.each(toRun("ts").map(({ place, code }) => [place, code]))("%s runs", async (place, code) => {
  const script = scriptFile(place, code);
  expect(await failure(dirname(script), process.execPath, script)).toBe("");
});

test.each(stories)("$place prints what it shows, and remakes its pictures", async (page) => {
  const script = scriptFile(page.place, page.code);
  const cwd = dirname(script);
  const printed = await promisify(execFile)(process.execPath, [script], { cwd, env, timeout: 110_000 });
  expect(printed).toEqual({ stdout: page.output, stderr: "" });

  const pictures = readdirSync(cwd).filter((file) => file.endsWith(".svg"));
  expect(pictures.sort()).toEqual(page.pictures.sort());
  for (const file of pictures) cpSync(join(cwd, file), join("docs/images", file));
});

// The shell blocks of a page share a folder, as they would for a reader.
test.each(toRun("sh").map(({ place, code }) => [place, code]))("%s runs in a shell", async (place, code) => {
  const folder = folderWithExamples(place.split(":")[0]);
  expect(await failure(folder, "bash", "-e", "-o", "pipefail", "-c", code)).toBe("");
});
