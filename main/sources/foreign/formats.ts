import { cacache } from '../formats/cacache/format.ts';
import { har } from '../formats/har/format.ts';
import { undici } from '../formats/undici.ts';
import type { Format } from './format.ts';

/** The first that recognises a path reads it. */
export const FORMATS: readonly Format[] = [cacache, undici, har];
