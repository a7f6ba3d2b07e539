import type { Command } from 'commander';
import { UsageError } from './command.ts';

const FILTER_HELP = `
Filters:
  Words match the URL. A space means AND, - negates, and quotes keep spaces.
  host:*.example.org  status:3xx  type:json  method:GET  is:stale  size:>1mb
  age:>2d  expires:<1h  id:42  url:EXACT  header:etag  body:text  /regex/`;

/** `--dryrun` and `-f` are far likelier to be mistaken options than negated words. */
const OPTION_LIKE = /^-(?:-|[a-z]$|rf$)/i;

/** Unknown options are let through because a negated term looks like one. So no short options may be added. */
export function addFilterArgument(command: Command): Command {
  return command
    .argument('[filter...]', 'which entries; see below')
    .allowUnknownOption()
    .addHelpText('after', FILTER_HELP);
}

/** The filter that the arguments spell. A mistake is reported before any cache is opened. */
export async function readFilter(args: string[]): Promise<string> {
  const option = args.find((arg) => OPTION_LIKE.test(arg));
  if (option !== undefined) {
    throw new UsageError(
      `unknown option '${option}'. If it is a negated word, write '-"${option.slice(1)}"'.`,
    );
  }
  const filter = args.join(' ').trim();
  const { FilterError, parseFilter } = await import('../../shared/filter/parse.ts');
  try {
    parseFilter(filter);
    return filter;
  } catch (error) {
    if (!(error instanceof FilterError)) throw error;
    const carets = ' '.repeat(error.from) + '^'.repeat(Math.max(1, error.to - error.from));
    throw new UsageError(`${error.message}\n  ${filter.replace(/\p{Cc}/gu, ' ')}\n  ${carets}`);
  }
}
