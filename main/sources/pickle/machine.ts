import { unreadable } from './input.ts';
import { PickleObject, type PickleValue } from './values.ts';

const MAX_DEPTH = 1000;
const MAX_MEMO_ENTRIES = 2_000_000;

/** The stack and the memo that opcodes work on. */
export class PickleStack {
  #stack: PickleValue[] = [];
  /** The stacks that open marks have set aside. */
  readonly #outer: PickleValue[][] = [];
  readonly #memo = new Map<number, PickleValue>();

  push(value: PickleValue): void {
    this.#stack.push(value);
  }

  top(): PickleValue {
    const value = this.#stack.at(-1);
    if (value === undefined) throw unreadable('a value is missing');
    return value;
  }

  pop(): PickleValue {
    const value = this.top();
    this.#stack.pop();
    return value;
  }

  popMany(count: number): PickleValue[] {
    return Array.from({ length: count }, () => this.pop()).reverse();
  }

  /** Drops the last value, or the last mark if no value follows it. */
  discard(): void {
    if (this.#stack.length > 0) this.pop();
    else this.popToMark();
  }

  mark(): void {
    if (this.#outer.length >= MAX_DEPTH) throw unreadable(`it nests deeper than the limit of ${MAX_DEPTH}`);
    this.#outer.push(this.#stack);
    this.#stack = [];
  }

  popToMark(): PickleValue[] {
    const [values, outer] = [this.#stack, this.#outer.pop()];
    if (!outer) throw unreadable('a mark is missing');
    this.#stack = outer;
    return values;
  }

  remember(index = this.#memo.size): void {
    if (this.#memo.size >= MAX_MEMO_ENTRIES)
      throw unreadable(`its memo passes the limit of ${MAX_MEMO_ENTRIES} values`);
    this.#memo.set(index, this.top());
  }

  recall(index: number): PickleValue {
    const value = this.#memo.get(index);
    if (value === undefined) throw unreadable('it refers to a value that it does not hold');
    return value;
  }

  append(values: PickleValue[]): void {
    const target = this.top();
    if (target instanceof PickleObject) target.items ??= [];
    const list = target instanceof PickleObject ? target.items : target;
    if (!Array.isArray(list)) throw unreadable('it appends to something that is no list');
    for (const value of values) list.push(value);
  }

  assign(keysAndValues: PickleValue[]): void {
    const target = this.top();
    if (target instanceof PickleObject) target.entries ??= new Map();
    const dict = target instanceof PickleObject ? target.entries : target;
    if (!(dict instanceof Map)) throw unreadable('it sets a key of something that is no dict');
    for (let index = 0; index < keysAndValues.length; index += 2) {
      const [key, value] = [keysAndValues[index], keysAndValues[index + 1]];
      if (key === undefined || value === undefined) throw unreadable('a key has no value');
      dict.set(key, value);
    }
  }

  build(state: PickleValue): void {
    const target = this.top();
    if (!(target instanceof PickleObject))
      throw unreadable('it sets the state of something that is no object');
    target.state = state;
  }
}
