// Bundles the standard-streams server into the Python package. python/hatch_build.py runs this.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const OUTPUT = "python/src/rydkit/dist";

execFileSync(process.execPath, ["scripts/setup.mjs", "--sources"], { stdio: "inherit" });
// A fresh clone has its packages only now.
const { build } = await import("esbuild");
const { BUNDLE_OPTIONS, englishOnly } = await import("./bundle-options.mjs");
const { licenceNotices } = await import("./licence-notices.mjs");

rmSync(OUTPUT, { recursive: true, force: true });
mkdirSync(OUTPUT);
const { metafile } = await build({
  ...BUNDLE_OPTIONS,
  entryPoints: ["src/server/stdio/main.ts"],
  outfile: `${OUTPUT}/engine.mjs`,
  plugins: [englishOnly],
});
// The engine looks for the native kernel beside itself, and does without it if it was not built.
for (const file of readdirSync("src/numerics/generated").filter((name) => name.endsWith(".node")))
  cpSync(`src/numerics/generated/${file}`, `${OUTPUT}/generated/${file}`);
writeFileSync(`${OUTPUT}/LICENSES.txt`, `${readFileSync("LICENSE", "utf8")}\n${licenceNotices(metafile)}\n`);
