/** How many letters must be added, dropped or changed to make one text of the other. */
export function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (const [row, char] of [...from].entries()) {
    let left = row + 1;
    let diagonal = row;
    above = above.map((up, column) => {
      if (column > 0) left = Math.min(up + 1, left + 1, diagonal + (char === to[column - 1] ? 0 : 1));
      diagonal = up;
      return left;
    });
  }
  return above.at(-1) ?? 0;
}
