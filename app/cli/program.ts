import { Command, CommanderError, InvalidArgumentError } from 'commander';
import { codeOf, type ErrorCode, toFailure } from '../../shared/errors.ts';
import { printable } from '../../shared/printable.ts';
import { ROOT, versionOf } from '../installation.ts';
import { examplesHelp, UsageError } from './command.ts';
import { COMMANDS } from './commands/index.ts';
import { runCommand } from './commands/run.ts';
import { tell } from './terminal.ts';

const EXIT = { done: 0, failed: 1, wrongUsage: 2 };
const USAGE_CODES: ErrorCode[] = ['INVALID_FILTER', 'INVALID_URL', 'RELATIVE_URI'];

const EXAMPLES = [
  'demo',
  'run -- python scraper.py',
  'fetch -v https://example.org/',
  'ls host:example.org is:stale',
  'help fetch',
];

function parseLocation(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('Give the path of a cache.');
  return text;
}

export function createProgram(): Command {
  const program = new Command('cachescope')
    .description('See what is in an HTTP cache, and why it was or was not used.')
    .option('--cache <path>', 'the cache to use instead of the default one', parseLocation)
    .option('--json', 'print JSON, for scripts')
    .option('--allow-changes', "let rm, expire and nuke change another tool's cache, with no undo")
    .version(versionOf(ROOT), '--version', 'print the version')
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [command]', 'Show the options of a command, with examples')
    .addHelpText('after', examplesHelp(EXAMPLES))
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text, write) => write(printable(text.replace(/^error/, 'cachescope'))) })
    .showHelpAfterError('Add --help to see what can be given, with examples.')
    .exitOverride();
  for (const command of COMMANDS) program.addCommand(command.copyInheritedSettings(program));
  return program;
}

/** All after the program's name is the program's, even without `--`. Commander would pick its own options out of it. */
function withProgramApart(args: string[], program: Command): string[] {
  const options = [program, runCommand].flatMap(({ options }) => options);
  const takesValue = (arg: string | undefined): boolean =>
    options.some(({ long, required }) => required && long === arg);
  const [command, name] = [...args.keys()].filter(
    (index) => !args[index]?.startsWith('-') && !takesValue(args[index - 1]),
  );
  const isApart =
    command === undefined ||
    args[command] !== 'run' ||
    name === undefined ||
    args.slice(0, name).includes('--');
  return isApart ? args : args.toSpliced(name, 0, '--');
}

/** Commander's own default command would take a mistyped command for an argument of `open`. */
function withDefaultCommand(args: string[]): string[] {
  const namesCommand = args.some(
    (arg, index) => !arg.startsWith('-') && !['--cache', '--port'].includes(args[index - 1] ?? ''),
  );
  return namesCommand || args.includes('--help') || args.includes('-h') ? args : ['open', ...args];
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.wrongUsage;
  if (codeOf(error) === 'EPIPE') return EXIT.done;
  const { code, message } = toFailure(error);
  tell(`cachescope: ${message}`);
  return error instanceof UsageError || USAGE_CODES.includes(code) ? EXIT.wrongUsage : EXIT.failed;
}

/** Runs a command line, and gives the exit code. */
export async function run(args: string[]): Promise<number> {
  // A failed write also rejects the promise of whoever made it, and is reported from there.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  try {
    const program = createProgram();
    await program.parseAsync(withProgramApart(withDefaultCommand(args), program), { from: 'user' });
    return EXIT.done;
  } catch (error) {
    return report(error);
  }
}
