// Compiles kernels/native into src/numerics/generated/PLATFORM-ARCH.node, with $CC or cc. Where that
// cannot be done it says why and leaves no file, and WebAssembly runs instead.
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const SOURCES = fileURLToPath(new URL("../kernels/native", import.meta.url));
/** Only the loops take these flags, so that the rest runs on any processor and can choose among them. */
const INSTRUCTION_SETS = {
  x64: { avx512: ["-mavx512f", "-mfma"], avx2: ["-mavx2", "-mfma"] },
  arm64: { neon: [] },
};
const FLAGS = ["-std=gnu11", "-O3", "-ffp-contract=fast", "-fno-math-errno", "-pthread"];

export const ADDON = {
  main: "addon.c",
  flags: [
    ...["-fPIC", "-fvisibility=hidden"],
    `-I${fileURLToPath(new URL("../node_modules/node-api-headers/include", import.meta.url))}`,
  ],
  // The pool's threads outlive a worker that loaded the library, so it must never be unloaded.
  linkFlags: [
    "-shared",
    ...(process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : ["-Wl,-z,nodelete"]),
  ],
};

/** Links the loops and their threads with `main`, a file of kernels/native. */
export async function compileNative(
  output,
  { main, flags, linkFlags = [], compiler = process.env.CC || "cc", arch = process.arch },
) {
  const sets = INSTRUCTION_SETS[arch];
  if (!sets || process.platform === "win32")
    throw new Error(`there is none for ${process.platform} on ${arch}`);
  const loops = readdirSync(join(SOURCES, "loops")).filter((file) => file.endsWith(".c"));
  const units = [
    ...[main, "dispatch.c", "threads.c"].map((file) => [file]),
    ...Object.entries(sets).flatMap(([set, own]) =>
      [
        ["table.c"],
        ...loops.flatMap((file) => [4, 8].map((bytes) => [`loops/${file}`, `-DREAL_BYTES=${bytes}`])),
      ].map((unit) => [...unit, `-DINSTRUCTION_SET=${set}`, ...own]),
    ),
  ];
  const [command, ...leading] = compiler.split(" ");
  const run = (...args) => promisify(execFile)(command, [...leading, ...FLAGS, ...flags, ...args]);
  const folder = mkdtempSync(join(tmpdir(), "rydkit-native-"));
  try {
    const objects = units.map((_, unit) => join(folder, `${unit}.o`));
    const outcomes = await Promise.allSettled(
      units.map(([file, ...own], unit) => run(...own, "-c", join(SOURCES, file), "-o", objects[unit])),
    );
    for (const { reason } of outcomes) if (reason) throw reason;
    await run(...objects, ...linkFlags, "-lm", "-o", output);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const output = `src/numerics/generated/${process.platform}-${process.arch}.node`;
  mkdirSync("src/numerics/generated", { recursive: true });
  rmSync(output, { force: true });
  try {
    await compileNative(output, ADDON);
  } catch (error) {
    const reason =
      error.code === "ENOENT" ? `${error.path} was not found` : error.stderr?.trim() || error.message;
    console.error(`WebAssembly will run in place of the native kernel: ${reason}.`);
  }
}
