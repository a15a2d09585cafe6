// Adds to dist/ what tsc does not write, and bundles the command: Node is slow to load hundreds of small files.
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { build } from "esbuild";
import { BUNDLE_OPTIONS, englishOnly } from "./bundle-options.mjs";
import { licenceNotices } from "./licence-notices.mjs";
import { selfContain } from "./self-contain.mjs";

const CLI = "dist/cli";
/** The packages that `rydkit run` loads. The rest stay outside the bundle. */
const BUNDLED = ["@noble/hashes", "commander", "graphology", "papaparse", "pure-rand", "zod"];

const { programJsonSchema } = await import("../dist/program/program-schema.js");
writeFileSync("dist/program.schema.json", `${JSON.stringify(programJsonSchema(), null, 2)}\n`);

for (const file of readdirSync("src", { recursive: true })) {
  if (/\.(py|node)$/.test(file)) cpSync(join("src", file), join("dist", file));
}

/** A module that looks for files beside itself still finds them from the bundle. */
const keepOwnUrl = {
  name: "keep-own-url",
  setup({ onLoad }) {
    onLoad({ filter: /\.js$/ }, ({ path }) => {
      if (relative("dist", path).startsWith("..")) return undefined;
      const own = JSON.stringify(relative(CLI, path).replaceAll(sep, "/"));
      const source = readFileSync(path, "utf8");
      return { contents: source.replaceAll("import.meta.url", `new URL(${own}, import.meta.url).href`) };
    });
  },
};

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const { dependencies, peerDependencies } = manifest;
const { outputFiles, metafile } = await build({
  ...BUNDLE_OPTIONS,
  entryPoints: [`${CLI}/main.js`],
  outdir: CLI,
  allowOverwrite: true,
  write: false,
  splitting: true,
  external: Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !BUNDLED.includes(name)),
  plugins: [keepOwnUrl, englishOnly],
});
rmSync(CLI, { recursive: true });
mkdirSync(CLI);
for (const { path, contents } of outputFiles) writeFileSync(path, contents);
writeFileSync(`${CLI}/LICENSES.txt`, `${licenceNotices(metafile)}\n`);
chmodSync(`${CLI}/main.js`, 0o755);

await selfContain(manifest);
