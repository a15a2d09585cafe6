// Builds site/dist: the manual, the API reference and the playground, as one static site.
import { readdirSync, readFileSync } from "node:fs";
import { posix, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Application, Converter, OptionDefaults, PageEvent } from "typedoc";
import { build } from "vite";
import { brokenLinks } from "./links.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const OUT = resolve("site/dist");
const PLAYGROUND = "playground/index.html";

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Each page's topic, in the order of the README's table, which is the one table of contents. */
function readTopics() {
  const [, table] = readFileSync("README.md", "utf8").split("\n## Documentation\n");
  const topics = new Map();
  for (const [, topic, links] of table.matchAll(/^\| (.*?) \| (.*) \|$/gm)) {
    for (const [, page] of links.matchAll(/\((docs\/.*?\.md)\)/g)) topics.set(page, topic);
  }
  const pages = readdirSync("docs", { recursive: true }).filter((file) => file.endsWith(".md"));
  const unlisted = pages.filter((file) => !topics.has(`docs/${file}`));
  if (unlisted.length > 0) fail(`The README's table of pages lacks ${unlisted.join(", ")}.`);
  return topics;
}

const topics = readTopics();
const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
const app = await Application.bootstrap({
  name: "rydkit",
  readme: "README.md",
  projectDocuments: [...topics.keys()],
  entryPoints: Object.values(exports).flatMap(({ types }) => types ?? []),
  tsconfig: "site/tsconfig.json",
  skipErrorChecking: true,
  disableSources: true,
  excludePrivate: true,
  excludeExternals: true,
  validation: { notExported: false },
  highlightLanguages: [...OptionDefaults.highlightLanguages, "python"],
  searchInComments: true,
  searchInDocuments: true,
  headings: { readme: false, document: false },
  navigation: { includeCategories: true, includeFolders: false },
  navigationLinks: { Playground: PLAYGROUND },
  defaultCategory: "API reference",
  categoryOrder: [...new Set(topics.values()), "*"],
});

// TypeDoc names both pages and modules after their files.
app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
  for (const [page, topic] of topics) {
    const document = project.files.resolve(project.files.registerAbsolute(resolve(page)).target, project);
    document.name = readFileSync(page, "utf8")
      .match(/^# (.*)/)[1]
      .replaceAll("`", "");
    document.frontmatter.category = topic;
  }
  for (const entry of project.children) entry.name = `rydkit/${entry.name}`.replace("/index", "");
});

// TypeDoc writes a navigation link as it is given, at every depth.
app.renderer.on(PageEvent.END, (page) => {
  const link = posix.relative(posix.dirname(page.url), PLAYGROUND);
  page.contents = page.contents.replaceAll(`href="${PLAYGROUND}"`, `href="${link}"`);
});

const project = await app.convert();
if (!project) fail("TypeDoc could not read the declarations.");
app.validate(project);
await app.generateDocs(project, OUT);
if (app.logger.hasErrors() || app.logger.hasWarnings()) fail("Mend what TypeDoc reported above.");

await build({
  root: "playground",
  logLevel: "warn",
  build: { outDir: `${OUT}/playground`, emptyOutDir: true },
});

const broken = brokenLinks(OUT);
if (broken.length > 0) fail(`These links lead nowhere:\n${broken.join("\n")}`);
console.log("The site is in site/dist. `npx vite preview site` serves it.");
