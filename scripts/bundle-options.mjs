// What the command's bundle and the Python package's have in common.

export const BUNDLE_OPTIONS = {
  metafile: true,
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  minify: true,
  // Errors take their names from their classes.
  keepNames: true,
  banner: { js: "const require = (name) => process.getBuiltinModule(name);" },
};

/** A third of zod is its messages in other languages, which the `z` object would keep in the bundle. */
export const englishOnly = {
  name: "english-only",
  setup({ onLoad }) {
    onLoad({ filter: /zod[\\/]v4[\\/]locales[\\/]index\.js$/ }, () => ({
      contents: 'export { default as en } from "./en.js";',
    }));
  },
};
