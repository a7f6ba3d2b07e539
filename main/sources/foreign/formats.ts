import { cacache } from '../formats/cacache/format.ts';
import { cacheControl } from '../formats/cachecontrol/format.ts';
import { chromium } from '../formats/chromium/format.ts';
import { har } from '../formats/har/format.ts';
import { httplib2 } from '../formats/httplib2/format.ts';
import { requestsCache } from '../formats/requests-cache/format.ts';
import { tendril } from '../formats/tendril/format.ts';
import { undici } from '../formats/undici.ts';
import type { Format } from './format.ts';

/** The first that recognises a path reads it. */
export const FORMATS: readonly Format[] = [
  tendril,
  requestsCache,
  cacache,
  cacheControl,
  chromium,
  httplib2,
  undici,
  har,
];
