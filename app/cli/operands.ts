import { UsageError } from './command.ts';

/** For a command with actions, each of which takes operands of its own. */
export function checkOperands(
  command: string,
  expected: Record<string, string[]>,
  action: string,
  given: string[],
): void {
  const names = expected[action] ?? [];
  if (given.length !== names.length)
    throw new UsageError(`Write it as: ${['cachescope', command, action, ...names].join(' ')}`);
}
