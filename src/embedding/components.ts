import { connectedComponents } from "../numerics/components.js";
import type { Steps } from "../numerics/steps.js";
import type { Couplings } from "./coupling-cost.js";
import { centred } from "./enclosing-circle.js";
import { extent, type Points } from "./points.js";
import { asStage } from "./progress.js";

/** Lays out each connected part of two or more nodes by itself, and puts the parts `gap` apart. */
export function* layOutByParts(
  { count, values }: Couplings,
  gap: number,
  layOut: (part: Couplings) => Steps<Points>,
): Steps<Points> {
  const parts = connectedParts(values, count);
  const layouts: Points[] = [];
  let done = 0;
  for (const part of parts) {
    const size = part.length;
    const steps = size > 1 && layOut({ count: size, values: submatrix(values, count, part) });
    layouts.push(steps ? yield* asStage(steps, done / count, (done + size) / count) : new Float64Array(2));
    done += size;
  }
  return yield* packParts(parts, layouts, gap);
}

/** The connected parts of a count × count matrix whose positive entries are links, largest first. */
function connectedParts(links: ArrayLike<number>, count: number): number[][] {
  const all = [...Array(count).keys()];
  const parts = connectedComponents(count, (i) => all.filter((j) => links[i * count + j] > 0));
  return parts.sort((a, b) => b.length - a.length);
}

function submatrix(matrix: ArrayLike<number>, count: number, part: readonly number[]): Float64Array {
  const size = part.length;
  return new Float64Array(size * size).map(
    (_, k) => matrix[part[Math.floor(k / size)] * count + part[k % size]],
  );
}

/** Puts the parts' layouts in one plane, each in turn near the centre and at least `gap` from the others. */
function* packParts(
  parts: readonly (readonly number[])[],
  layouts: readonly Points[],
  gap: number,
): Steps<Points> {
  const count = parts.reduce((sum, part) => sum + part.length, 0);
  const points = new Float64Array(2 * count);
  const placed: number[] = [];
  let turn = 0;
  for (const [index, part] of parts.entries()) {
    const size = part.length;
    const layout = centred(layouts[index]);
    // A site too tight for one part may still hold a smaller one.
    if (size !== parts[index - 1]?.length) turn = 0;
    const pitch = 0.2 * gap + 0.05 * extent(layout, size).radius;
    const isClear = (i: number): boolean =>
      placed.every(
        (j) => (points[i] - points[j]) ** 2 + (points[count + i] - points[count + j]) ** 2 >= gap * gap,
      );
    do {
      const [x, y] = sunflower(turn++);
      for (const [k, i] of part.entries()) {
        points[i] = layout[k] + pitch * x;
        points[count + i] = layout[size + k] + pitch * y;
      }
    } while (!part.every(isClear));
    placed.push(...part);
    yield;
  }
  return points;
}

/** Sites that fill the plane evenly from the origin outwards. */
function sunflower(index: number): [number, number] {
  const angle = index * Math.PI * (3 - Math.sqrt(5));
  return [Math.sqrt(index) * Math.cos(angle), Math.sqrt(index) * Math.sin(angle)];
}
