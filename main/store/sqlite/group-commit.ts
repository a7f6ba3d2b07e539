interface Waiting<Item, Result> {
  item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** Lets the writes of one turn of the event loop share a transaction, and so the pages that all of them touch. */
export class GroupCommit<Item, Result> {
  readonly #commit: (items: Item[]) => Result[];
  #waiting: Waiting<Item, Result>[] = [];

  /** `commit` writes all of its items or none, and gives a result for each. */
  constructor(commit: (items: Item[]) => Result[]) {
    this.#commit = commit;
  }

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.push({ item, resolve, reject }) === 1) setImmediate(() => this.flush());
    });
  }

  alone(item: Item): Result {
    return this.#commit([item])[0] as Result;
  }

  flush(): void {
    const waiting = this.#waiting;
    this.#waiting = [];
    if (waiting.length > 0) this.#settle(waiting);
  }

  #settle(group: Waiting<Item, Result>[]): void {
    try {
      for (const [index, result] of this.#commit(group.map(({ item }) => item)).entries())
        group[index]?.resolve(result);
    } catch (error) {
      // One that is refused must not take the others with it.
      if (group.length > 1) for (const member of group) this.#settle([member]);
      else group[0]?.reject(error);
    }
  }
}
