/** The connected components of a graph on 0 … count − 1, in the order of their first members, each rising. */
export function connectedComponents(
  count: number,
  neighbours: (vertex: number) => Iterable<number>,
): number[][] {
  const isSeen = new Uint8Array(count);
  const components: number[][] = [];
  for (let root = 0; root < count; root++) {
    if (isSeen[root]) continue;
    isSeen[root] = 1;
    const members = [root];
    for (const member of members) {
      for (const other of neighbours(member)) {
        if (!isSeen[other]) members.push(other);
        isSeen[other] = 1;
      }
    }
    components.push(members.sort((a, b) => a - b));
  }
  return components;
}
