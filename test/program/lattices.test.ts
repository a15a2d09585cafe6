import { expect, test } from "vitest";
import { Register, readProgram, writeProgram } from "../../src/index.js";

const read = (register, variables) =>
  readProgram(
    `format: rydkit/program
version: 1
variables: { side: 2 }
register: ${register}
drive: { amplitude: { kind: constant, duration: 1, value: 0.1 } }`,
    { variables },
  );

test.each([
  ["square", 1, [4]],
  ["triangular", 1, [6]],
  ["honeycomb", 2, [3]],
  ["kagome", 3, [4]],
  ["lieb", 3, [2, 4]],
])("inside a %s lattice, each atom has its number of neighbours", (kind, cellAtoms, coordinations) => {
  const { register } = read(`{ kind: ${kind}, rows: 7, columns: 3 side, spacing: 1.5 }`);
  expect([register.nQubits, register.minDistance()]).toEqual([42 * cellAtoms, expect.closeTo(1.5, 12)]);
  const points = [...register.qubits.values()];
  const inner = points.filter((point) => Math.hypot(...point) < 3);
  const neighbours = inner.map(
    ([x, y]) => points.filter(([u, v]) => Math.hypot(x - u, y - v) < 1.51).length - 1,
  );
  expect([...new Set(neighbours)].sort()).toEqual(coordinations);
});

test("a shorthand is the Register of its name, and is written out atom by atom", () => {
  const program = read("{ kind: circle, atoms: side + 1 }", { side: 4 });
  expect(program.register.qubits).toEqual(Register.circle(5).qubits);
  expect(readProgram(writeProgram(program)).register.qubits).toEqual(program.register.qubits);
});

test("vacancies leave the other atoms their ids and places", () => {
  expect([...read("{ kind: line, atoms: 3, vacancies: [1] }").register.qubits]).toEqual([
    ["0", [-1, 0]],
    ["2", [1, 0]],
  ]);
});

test.each([
  ["{ kind: penrose, atoms: 3 }", /expected one of line, circle, square.*lieb, got "penrose"/],
  ["{ kind: kagome, rows: 2 }", /register\.columns/],
  ["{ kind: line, atoms: 3, spaceing: 2 }", /spaceing/],
  ["{ kind: lieb, rows: 1.5, columns: 2 }", /at register.*whole number/],
  ["{ kind: line, atoms: 3, spacing: -side }", /at register.*spacing/],
  ["{ kind: line, atoms: 3, vacancies: [3] }", /vacancy 3.*0 to 2/],
  ["{ kind: kagome, rows: 200, columns: 200 }", /120000 atoms/],
  ["{ kind: square, rows: 1e9, columns: 1e9 }", /limit is 100000/],
])("%s is refused", (register, message) => {
  expect(() => read(register)).toThrow(message);
});
