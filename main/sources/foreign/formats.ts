import type { Format } from './format.ts';

/** The first that recognises a path reads it. */
export const FORMATS: readonly Format[] = [];
