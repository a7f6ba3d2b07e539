import { Command } from 'commander';
import { interruption } from './interruption.ts';

export interface GlobalOptions {
  cache?: string;
  json?: boolean;
  allowChanges?: boolean;
}

/** What a command is given: its operands, its own and the global options, and a signal for Ctrl+C. */
export interface Invocation<Options = unknown> {
  args: string[];
  options: Options & GlobalOptions;
  signal: AbortSignal;
}

interface Definition<Options> {
  name: string;
  summary: string;
  /** More for the command's own help. */
  details?: string;
  /** Command lines, without the program's name. */
  examples: string[];
  /** Declares arguments and options. */
  configure?(command: Command): void;
  /** Its signals are another program's, so Ctrl+C aborts nothing. */
  passesSignals?: boolean;
  /** Every command is loaded at start-up, so `run` imports anything heavy itself. */
  run(invocation: Invocation<Options>): Promise<void>;
}

/** A mistake on the command line, as opposed to a failure of the work. */
export class UsageError extends Error {}

export function examplesHelp(examples: string[]): string {
  return `\nExamples:\n${examples.map((example) => `  cachescope ${example}`.trimEnd()).join('\n')}`;
}

export function defineCommand<Options>(definition: Definition<Options>): Command {
  const { name, summary, details, examples, configure, run } = definition;
  const command = new Command(name)
    .summary(summary)
    .description(details === undefined ? `${summary}.` : `${summary}. ${details}`)
    .addHelpText('after', examplesHelp(examples));
  configure?.(command);
  return command.action(() =>
    run({
      args: command.args,
      options: command.optsWithGlobals<Options & object>(),
      signal: definition.passesSignals ? new AbortController().signal : interruption(),
    }),
  );
}
