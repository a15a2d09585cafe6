import { existsSync, readdirSync, readFileSync } from "node:fs";

export const PAGES = [
  "README.md",
  ...readdirSync("docs", { recursive: true }).map((file) => `docs/${file}`),
].filter((path) => path.endsWith(".md") && existsSync(path));

export const FENCED = /^( *)```(\w*)(.*)\n([\s\S]*?)^\1```$/gm;

/** Every fenced block, with its place. The words after the language are its marks. */
export function codeBlocks(page) {
  const text = readFileSync(page, "utf8");
  return Array.from(text.matchAll(FENCED), ({ 1: indent, 2: language, 3: marks, 4: code, index }) => ({
    place: `${page}:${text.slice(0, index).split("\n").length}`,
    language,
    marks: marks.split(" ").filter(Boolean),
    code: code.replace(new RegExp(`^${indent}`, "gm"), ""),
  }));
}

/** The pages that show what their code prints. The `ts` blocks of each are one script. */
export const STORIES = PAGES.filter((page) => /^(README\.md|docs\/units\.md|docs\/tutorials\/)/.test(page));

/** That script, the `text` blocks that it should print, and the pictures that the page shows. */
export function story(page) {
  const joined = (language) =>
    codeBlocks(page)
      .filter((block) => block.language === language)
      .map(({ code }) => code)
      .join("");
  const pictures = readFileSync(page, "utf8").matchAll(/\]\(\.\.\/images\/(.*?)\)/g);
  return {
    place: page,
    language: "ts",
    marks: [],
    code: joined("ts"),
    output: joined("text"),
    pictures: Array.from(pictures, ([, file]) => file),
  };
}

export function examples() {
  return readdirSync("examples")
    .filter((file) => file.endsWith(".ts"))
    .map((file) => ({
      place: `examples/${file}`,
      language: "ts",
      marks: [],
      code: readFileSync(`examples/${file}`, "utf8"),
    }));
}
