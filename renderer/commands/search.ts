/** More than this is quicker to narrow than to scroll through. */
const SHOWN_A_GROUP = 30;

interface Named {
  label: string;
  detail?: string;
}

/** Lower is better: the label starts with the text, has all its words, or needs the context for some. */
function rankOf(label: string, context: string, words: string[]): number {
  if (label.startsWith(words.join(' '))) return 0;
  if (words.every((word) => label.includes(word))) return 1;
  return words.every((word) => `${label} ${context}`.includes(word)) ? 2 : Infinity;
}

/** The items that have every word of `text`. The best match comes first, and so does its group. */
export function searchGroups<Item extends Named>(
  groups: readonly { name: string; items: Item[] }[],
  text: string,
): { name: string; items: Item[] }[] {
  const words = text.toLowerCase().trim().split(/\s+/);
  return groups
    .flatMap(({ name, items }) => {
      const ranked = items
        .map((item) => {
          const context = `${name} ${item.detail ?? ''}`.toLowerCase();
          return { item, rank: rankOf(item.label.toLowerCase(), context, words) };
        })
        .filter(({ rank }) => rank < Infinity)
        .sort((a, b) => a.rank - b.rank)
        .slice(0, SHOWN_A_GROUP);
      return ranked[0] ? [{ name, ranked, best: ranked[0].rank }] : [];
    })
    .sort((a, b) => a.best - b.best)
    .map(({ name, ranked }) => ({ name, items: ranked.map(({ item }) => item) }));
}
