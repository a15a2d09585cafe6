// Makes dist/ fit for a user's bundler, which brings along nothing but the modules that are imported.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, posix, sep } from "node:path";
import { build } from "esbuild";
import { BUNDLE_OPTIONS, englishOnly } from "./bundle-options.mjs";
import { licenceNotices } from "./licence-notices.mjs";

/** Their builds for Node call `require` in ways that fail in a bundle, so dist/ holds their ES modules. */
const VENDORED = ["jsonc-parser", "yaml"];

/** A path from one file of dist/ to another, as an import names it. */
const specifier = (from, to) => `./${posix.relative(posix.dirname(from), to)}`;

/** Fills in a module that stands for a script, for where the script's own file is out of reach. */
function embed(path, script) {
  writeFileSync(path, `export const SOURCE = ${JSON.stringify(script)};\n`);
}

export async function selfContain({ exports }) {
  embed("dist/node/pulser-bridge-source.js", readFileSync("src/node/pulser-bridge.py", "utf8"));
  const child = await build({
    ...BUNDLE_OPTIONS,
    entryPoints: ["dist/server/work/child.js"],
    write: false,
    plugins: [englishOnly],
  });
  embed("dist/server/work/child-source.js", child.outputFiles[0].text);
  writeFileSync("dist/server/work/LICENSES.txt", `${licenceNotices(child.metafile)}\n`);

  const { metafile } = await build({
    entryPoints: Object.fromEntries(VENDORED.map((name) => [name, name])),
    outdir: "dist/vendor",
    bundle: true,
    metafile: true,
    format: "esm",
    platform: "browser",
    mainFields: ["module"],
  });
  writeFileSync("dist/vendor/LICENSES.txt", `${licenceNotices(metafile)}\n`);
  const imports = new RegExp(`(?<=^import .* from ")(${VENDORED.join("|")})(?=";$)`, "gm");
  for (const file of readdirSync("dist", { recursive: true }).filter((name) => name.endsWith(".js"))) {
    const path = join("dist", file).replaceAll(sep, "/");
    const source = readFileSync(path, "utf8");
    const changed = source.replace(imports, (name) => specifier(path, `dist/vendor/${name}.js`));
    if (changed !== source) writeFileSync(path, changed);
  }

  // All that Node says of a package that was never built is the path of its entry, so that path tells why.
  for (const { types, default: entry } of Object.values(exports).filter(({ types }) => types)) {
    const code = types.replace(/\.d\.ts$/, ".js");
    if (entry === code) continue;
    mkdirSync(dirname(entry), { recursive: true });
    writeFileSync(entry, `export * from "${specifier(entry, code)}";\n`);
  }
}
