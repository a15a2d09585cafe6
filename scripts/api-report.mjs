// Writes the public API of every entry point, the command and the service, from dist/. With --print it goes to stdout.
// Fails when a public signature names a type that no entry point exports.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
// TypeScript 7 has no stable API for programs, so this uses the compiler that ts-morph holds.
import { Project, ts } from "ts-morph";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const REPORT = "test/docs/api-report.txt";

const { name: packageName, exports, bin } = JSON.parse(readFileSync("package.json", "utf8"));
const project = new Project({
  compilerOptions: {
    module: ts.ModuleKind.NodeNext,
    lib: ["lib.es2023.d.ts", "lib.dom.d.ts"],
    types: [],
    strict: true,
  },
});
const entries = Object.entries(exports)
  .filter(([, { types }]) => types)
  .map(([path, { types }]) => [packageName + path.slice(1), project.addSourceFileAtPath(types)]);
project.resolveSourceFileDependencies();
const checker = project.getTypeChecker().compilerObject;
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

const resolved = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
const isOwnStatement = (node) =>
  node.parent && ts.isSourceFile(node.parent) && !node.parent.fileName.includes("/node_modules/");

const isDerivedFromValue = (node) =>
  ts.isTypeQueryNode(node) ||
  (ts.isTypeOperatorNode(node) &&
    node.operator === ts.SyntaxKind.KeyOfKeyword &&
    isDerivedFromValue(node.type)) ||
  (ts.isParenthesizedTypeNode(node) && isDerivedFromValue(node.type)) ||
  (ts.isIndexedAccessTypeNode(node) && isDerivedFromValue(node.objectType));

/** Our own top-level declarations that `node` names. */
function named(node, found = new Set()) {
  if (isDerivedFromValue(node)) return found;
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  if (symbol && resolved(symbol).declarations?.map(statementOf).some(isOwnStatement)) {
    found.add(resolved(symbol));
  }
  ts.forEachChild(node, (child) => void named(child, found));
  return found;
}

/** Writes a type such as `(typeof NAMES)[number]` out, since the list behind it is not public. */
const writeOutDerivedTypes = (context) =>
  function visit(node) {
    if (!isDerivedFromValue(node)) return ts.visitEachChild(node, visit, context);
    const type = checker.getTypeFromTypeNode(node);
    const members = (type.isUnion() ? type.types : [type]).map((member) =>
      checker.typeToString(member, undefined, ts.TypeFormatFlags.NoTruncation),
    );
    return ts.factory.createTypeReferenceNode(members.sort().join(" | "));
  };

/** Without comments, private members and file names, which may all change freely. */
function signature(node) {
  const [statement] = ts.transform(statementOf(node), [writeOutDerivedTypes]).transformed;
  return printer
    .printNode(ts.EmitHint.Unspecified, statement, node.getSourceFile())
    .replace(/^(export )?(declare )?/, "")
    .replace(/^ *(#private|private (?!constructor).*);\n/gm, "")
    .replace(/import\("\.[^"]*"\)\./g, "")
    .replace(/^ +/gm, (indent) => indent.slice(indent.length / 2))
    .replace(/(?<=\[)\s+|\s+(?=\])/g, "")
    .replace(/,\n +/g, ", ");
}

/** A command's arguments and flags as its help lists them, and then its subcommands'. */
function usage(...command) {
  const help = execFileSync(process.execPath, [bin.rydkit, ...command, "--help"], { encoding: "utf8" });
  const subcommands = help.match(/^Commands:\n((?: .*\n)+)/m)?.[1].match(/(?<=^ {2})\S+/gm) ?? [];
  const flags = help.match(/(?<=^ {2})-\S*(?: \S+)*/gm).filter((flag) => !flag.includes("--help"));
  return [
    "",
    help.match(/(?<=^Usage: ).*/)[0],
    ...flags.sort().map((flag) => `  ${flag}`),
    ...subcommands
      .filter((name) => name !== "help")
      .sort()
      .flatMap((name) => usage(...command, name)),
  ];
}

const lines = ["// The public API. `npm run api` rewrites this file."];
const faults = [];
/** Where each declaration was first listed. */
const homes = new Map();
for (const [entry, file] of entries) {
  lines.push("", `// ===== ${entry} =====`);
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(file.compilerNode));
  for (const alias of exported.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const symbol = resolved(alias);
    const isTypeOnly = alias.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
    const note = isTypeOnly && symbol.flags & ts.SymbolFlags.Value ? "// as a type only\n" : "";
    if (!symbol.declarations) faults.push(`${entry} exports ${alias.name}, which is marked @internal.`);
    else if (homes.has(symbol)) lines.push("", `${note}${alias.name} = ${homes.get(symbol)}`);
    else {
      homes.set(symbol, `${alias.name} of ${entry}`);
      const rename = alias.name === symbol.name ? "" : `${alias.name} =\n`;
      lines.push("", note + rename + symbol.declarations.map(signature).join("\n"));
    }
  }
}

lines.push("", "// ===== Base classes without a name =====");
const reached = new Set(homes.keys());
for (const user of reached) {
  for (const symbol of user.declarations.flatMap((node) => [...named(node)])) {
    if (reached.has(symbol)) continue;
    reached.add(symbol);
    // tsc declares such a constant for a class that extends an expression.
    if (symbol.name === `${user.name}_base`) lines.push("", signature(symbol.declarations[0]));
    else faults.push(`${user.name} names ${symbol.name}, which no entry point exports.`);
  }
}

lines.push("", "// ===== The command =====", ...usage());

const { startService } = await import("../dist/server/index.js");
const service = await startService({ port: 0, workers: 0 });
await service.close();
const byPath = (route) => route.split(" ").reverse().join(" ");
const routes = [...new Set(service.routes)].sort((a, b) => (byPath(a) < byPath(b) ? -1 : 1));
lines.push("", "// ===== The service's routes =====", "", ...routes);

const report = `${lines.join("\n")}\n`;
if (process.argv.includes("--print")) process.stdout.write(report);
else writeFileSync(REPORT, report);
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
