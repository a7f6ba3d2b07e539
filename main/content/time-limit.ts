import { createContext, Script } from 'node:vm';
import { codeOf } from '../../shared/errors.ts';

const context = createContext({});
const script = new Script('work()');

/** Runs synchronous `work`, or gives `undefined` once it has taken `limitMs`. It stops even a regular expression. */
export function withinTime<Result>(limitMs: number, work: () => Result): Result | undefined {
  context.work = work;
  try {
    return script.runInContext(context, { timeout: limitMs });
  } catch (error) {
    if (codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  } finally {
    context.work = undefined;
  }
}
