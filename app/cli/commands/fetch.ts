import { readFile } from 'node:fs/promises';
import { addAbortSignal } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { finished } from 'node:stream/promises';
import { InvalidArgumentError, Option } from 'commander';
import type { HttpResponse, StreamedResponse } from '../../../main/client/http-response.ts';
import type { NearTwin } from '../../../shared/contract/traffic.ts';
import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { type HeaderList, hasHeader, isToken } from '../../../shared/headers.ts';
import { CACHE_MODES, type CacheMode } from '../../../shared/reasons.ts';
import { parseHttpUrl } from '../../../shared/urls.ts';
import { checkOutput, printBody, saveBody } from '../body-output.ts';
import {
  addClientFlags,
  type ClientFlags,
  checkClientFlags,
  clientOptions,
  collect,
  identify,
  parseHeaderLines,
  withBasic,
} from '../client-options.ts';
import type { GlobalOptions } from '../command.ts';
import { defineCommand, type Invocation } from '../command.ts';
import { headLines, hopsTo, journeyLines, noteLines, responseJson, staleLine } from '../fetch-output.ts';
import { parseMaxAge } from '../numbers.ts';
import { print, printJson, tell } from '../terminal.ts';
import { locationOf, withInspector } from '../with-cache.ts';

interface FetchOptions extends ClientFlags {
  request?: string;
  header?: string[];
  data?: string;
  cacheMode?: CacheMode;
  aggressive?: boolean;
  maxAge?: number;
  offline?: boolean;
  include?: boolean;
  output?: string;
  verbose?: boolean;
  reveal?: boolean;
}

const MODES_HELP = Object.entries(CACHE_MODES).map(([mode, meaning]) => `  ${mode.padEnd(16)}${meaning}`);

function parseMethod(text: string): string {
  if (!isToken(text)) throw new InvalidArgumentError('A method is one word, such as POST.');
  return text.toUpperCase();
}

function readHeaders({ header: lines = [], data }: FetchOptions): HeaderList {
  const headers = parseHeaderLines(lines);
  const needsType = data !== undefined && !hasHeader(headers, 'content-type');
  return needsType ? [...headers, ['Content-Type', 'application/x-www-form-urlencoded']] : headers;
}

async function readData(data: string | undefined, signal: AbortSignal): Promise<Buffer | string | undefined> {
  if (!data?.startsWith('@')) return data;
  if (data === '@-') return buffer(addAbortSignal(signal, process.stdin));
  return readFile(data.slice(1)).catch((cause: unknown) => {
    throw new CachescopeError('NOT_FOUND', `Cannot read the request body: ${messageOf(cause)}.`, { cause });
  });
}

async function run({ args: [address = ''], options, signal }: Invocation<FetchOptions>): Promise<void> {
  const { json, output = '-', reveal = false, cacheMode, aggressive, maxAge, offline } = options;
  // Checked first, so that a mistyped command creates no cache.
  const url = parseHttpUrl(address);
  checkClientFlags(options);
  await checkOutput(output, options);
  const headers = withBasic(readHeaders(options), options);
  const body = await readData(options.data, signal);
  const method = options.request ?? (body === undefined ? 'GET' : 'POST');

  const { HttpClient } = await import('../../../main/client/http-client.ts');
  const { withUserSettings } = await import('../../../main/settings/http.ts');
  const http = new HttpClient(
    withUserSettings({ ...clientOptions(options), cache: options.cache, via: 'cli' }),
  );
  let journey: HttpResponse | StreamedResponse | undefined;
  try {
    identify(http, url, options);
    const caching = { cacheMode, aggressive, maxAge, offline };
    const response = await http.stream(url, { method, headers, body, signal, ...caching });
    // A failure while the head is being printed surfaces when the body is read.
    response.body.on('error', () => {});
    if (options.include && !json) await print(headLines(response, reveal));
    if (output !== '-') await saveBody(response.body, output);
    else if (json) await finished(response.body.resume());
    else await printBody(response.body);

    // Whether the response was stored is known only once its body has arrived.
    if (options.verbose) journey = response;
    else if (response.cache === 'stale' && !json) tell(staleLine(response));
    for (const line of noteLines(response)) tell(line);
    if (json) await printJson(responseJson(response, reveal));
  } finally {
    await http.close();
  }
  // By now the log has the request, from which its near twin is found.
  if (journey) tell(journeyLines(journey, await twinsOf(journey, options), reveal).join('\n'));
}

async function twinsOf(
  response: HttpResponse | StreamedResponse,
  options: GlobalOptions,
): Promise<Map<string, NearTwin>> {
  const twins = new Map<string, NearTwin>();
  const missed = hopsTo(response).filter(({ cache }) => cache === 'miss');
  if (missed.length === 0) return twins;
  await withInspector(options, async ({ call }) => {
    for (const { url } of missed) {
      // The fetch has succeeded, even if the cache cannot be read.
      const twin = await call('nearTwin', { cache: locationOf(options), url }).catch(() => null);
      if (twin) twins.set(url, twin);
    }
  });
  return twins;
}

export const fetch = defineCommand<FetchOptions>({
  name: 'fetch',
  summary: 'Request a URL through the cache, and write the body',
  details: 'Redirects are followed. Any HTTP status counts as success.',
  examples: [
    'fetch -v https://example.org/',
    "fetch https://api.example.org/items -H 'Accept: application/json' --json",
    'fetch https://api.example.org/items/1 -X PUT -d @item.json',
    'fetch https://example.org/logo.png --cache-mode reload -o logo.png',
    'fetch https://example.org/catalogue --max-age 86400',
    'fetch https://intranet.example.org/ -u ada:secret --cacert company.pem',
  ],
  configure: (command) => {
    command
      .argument('<url>', 'an http or https URL')
      .option('-X, --request <method>', 'the method (default: GET, or POST with --data)', parseMethod)
      .option('-H, --header <line>', '"Name: value"; may be repeated', collect)
      .option('-d, --data <body>', 'the body: text, @FILE, or @- for stdin')
      .addOption(new Option('--cache-mode <mode>', 'how to use the cache').choices(Object.keys(CACHE_MODES)))
      .option('--aggressive', 'keep the page whatever its headers say, for the setting MAX_AGE_DEFAULT')
      .option('--max-age <seconds>', 'keep pages for this long, whatever their headers say', parseMaxAge)
      .option('--offline', 'send nothing: give the stored copy of any age, or fail')
      .option('-i, --include', 'print the status line and headers first')
      .option('-o, --output <file>', 'write the body to a file')
      .option('-v, --verbose', 'tell where each hop came from, and why')
      .option('--reveal', 'do not mask cookies and tokens')
      .addHelpText('after', ['\nCache modes:', ...MODES_HELP].join('\n'));
    addClientFlags(command);
  },
  run,
});
