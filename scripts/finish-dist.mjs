// Adds to dist/ what tsc does not write, and bundles the command: Node is slow to load hundreds of small files.
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { build } from "esbuild";
import { licenceNotices } from "./licence-notices.mjs";

const CLI = "dist/cli";
/** The packages that `rydkit run` loads. The rest stay outside the bundle. */
const BUNDLED = [
  "@noble/hashes",
  "commander",
  "graphology",
  "jsonc-parser",
  "papaparse",
  "pure-rand",
  "yaml",
  "zod",
];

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

/** A third of zod is its messages in other languages, which the `z` object would keep in the bundle. */
const englishOnly = {
  name: "english-only",
  setup({ onLoad }) {
    onLoad({ filter: /zod[\\/]v4[\\/]locales[\\/]index\.js$/ }, () => ({
      contents: 'export { default as en } from "./en.js";',
    }));
  },
};

const { dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const { outputFiles, metafile } = await build({
  entryPoints: [`${CLI}/main.js`],
  outdir: CLI,
  allowOverwrite: true,
  write: false,
  metafile: true,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  external: Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !BUNDLED.includes(name)),
  minify: true,
  // Errors take their names from their classes.
  keepNames: true,
  banner: { js: "const require = (name) => process.getBuiltinModule(name);" },
  plugins: [keepOwnUrl, englishOnly],
});
rmSync(CLI, { recursive: true });
mkdirSync(CLI);
for (const { path, contents } of outputFiles) writeFileSync(path, contents);
writeFileSync(`${CLI}/LICENSES.txt`, `${licenceNotices(metafile)}\n`);
chmodSync(`${CLI}/main.js`, 0o755);
