/** The filter for what pruning deletes: stale entries, or else those of more than an age, such as `30d`. */
export function pruneFilter(olderThan?: string): string {
  return `${olderThan === undefined ? 'is:stale' : `age:>${olderThan}`} -is:pinned,edited`;
}
