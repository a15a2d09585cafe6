// Needs a C compiler with its sanitizers, and for NEON on x86 the aarch64 cross compiler and qemu-user.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, expect, test } from "vitest";
import { ADDON, compileNative } from "../../scripts/build-native.mjs";
import { instructionSets } from "../../src/numerics/native.js";

const folder = mkdtempSync(join(tmpdir(), "rydkit-native-test-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const STRICT = ["-Wall", "-Wextra", "-Werror"];
const CHECKED = ["-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
/** In bits: padded states, one block, one tile, deferred turns, and a pass of their own for the top bits. */
const SIZES = [1, 2, 3, 4, 6, 7, 9, 10, 12, 13, 14, 17, 18];

async function selfTest(options, sizes, launcher = []) {
  const program = join(folder, "self-test");
  await compileNative(program, { main: "self-test.c", ...options });
  const [command, ...args] = [...launcher, program, ...sizes.map(String)];
  const { status, stdout, stderr, error } = spawnSync(command, args, { encoding: "utf8" });
  expect({ status, stderr, error }, stdout).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/^[1-9]\d+ checks, 0 failures$/m);
  return stdout;
}

test("the build made an addon that loads", () => {
  expect(instructionSets()).not.toEqual([]);
});

test("the loops agree with plain ones under the address and undefined-behaviour sanitizers", async () => {
  const output = await selfTest({ flags: CHECKED }, [...SIZES, 21]);
  for (const set of instructionSets()) expect(output).toContain(set);
});

test("the thread sanitizer finds no race", async () => {
  // Its shadow memory does not fit in the randomised address space of some kernels.
  const canFixAddresses = spawnSync("setarch", ["-R", "true"]).status === 0;
  await selfTest(
    { flags: [...STRICT, "-O1", "-fsanitize=thread"] },
    [18],
    canFixAddresses ? ["setarch", "-R"] : [],
  );
});

test.skipIf(process.arch === "arm64")("the NEON loops agree with plain ones under qemu-user", async () => {
  const options = { compiler: "aarch64-linux-gnu-gcc", arch: "arm64", flags: STRICT, linkFlags: ["-static"] };
  expect(await selfTest(options, [...SIZES, 19], ["qemu-aarch64"])).toContain("neon");
});

test("the addon refuses wrong arguments and outlives a worker, under the sanitizers", async () => {
  const addon = join(folder, "addon.node");
  await compileNative(addon, { ...ADDON, flags: [...ADDON.flags, ...CHECKED] });
  const LD_PRELOAD = execFileSync("cc", ["-print-file-name=libasan.so"], { encoding: "utf8" }).trim();
  const { status, stdout, stderr } = spawnSync(process.execPath, ["test/native/use-addon.mjs", addon], {
    encoding: "utf8",
    env: { ...process.env, LD_PRELOAD, ASAN_OPTIONS: "detect_leaks=0" },
  });
  expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: "done\n", stderr: "" });
});

test("with no compiler, the build says so and goes on", () => {
  const { status, stderr } = spawnSync(process.execPath, [resolve("scripts/build-native.mjs")], {
    cwd: folder,
    encoding: "utf8",
    env: { ...process.env, CC: "no-such-compiler" },
  });
  expect(status).toBe(0);
  expect(stderr).toMatch(/WebAssembly will run .* no-such-compiler was not found/);
  expect(readdirSync(join(folder, "src/numerics/generated"))).toEqual([]);
});
