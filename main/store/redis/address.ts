import { resolve } from 'node:path';
import { CachescopeError } from '../../../shared/errors.ts';

const DEFAULT_PORT = 6379;
const DEFAULT_PREFIX = 'cachescope';
const PARAMETERS = ['user', 'password', 'db', 'prefix', 'ca'];

export interface RedisAddress {
  host: string;
  port: number;
  isTls: boolean;
  username: string | undefined;
  password: string | undefined;
  db: number;
  prefix: string;
  caFile: string | undefined;
  /** The URL without its password, which is the only form that may be shown or saved. */
  location: string;
}

export function isRedisUrl(text: string): boolean {
  return /^rediss?:\/\//i.test(text);
}

/** A cache's location in a form that means the same from any working folder. */
export function absoluteLocation(location: string): string {
  return isRedisUrl(location) ? location : resolve(location);
}

export function parseRedisUrl(text: string): RedisAddress {
  const url = URL.parse(text);
  if (!url?.hostname || url.hash !== '') throw malformed('it cannot be read');
  const query = url.searchParams;
  if ([...query.keys()].some((name) => !PARAMETERS.includes(name)))
    throw malformed(`it has a parameter other than ${PARAMETERS.join(', ')}`);
  const db = query.get('db') ?? url.pathname.slice(1);
  if (!/^\d{0,9}$/.test(db)) throw malformed('the database is not a number');
  const prefix = query.get('prefix') ?? DEFAULT_PREFIX;
  // A brace would take over the hash tag, and let one prefix pass for the start of another's keys.
  if (!/^[^{}]+$/.test(prefix)) throw malformed('the prefix is empty or has a brace');
  const isTls = url.protocol === 'rediss:';
  if (query.has('ca') && !isTls) throw malformed('a CA file needs rediss://');
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || DEFAULT_PORT),
    isTls,
    username: query.get('user') || decoded(url.username) || undefined,
    password: query.get('password') || decoded(url.password) || undefined,
    db: Number(db),
    prefix,
    caFile: query.get('ca') ?? undefined,
    location: withoutPassword(url),
  };
}

function withoutPassword(given: URL): string {
  const url = new URL(given);
  url.password = '';
  if (url.searchParams.has('password')) url.searchParams.delete('password');
  return url.href;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw malformed('the user or the password has a bare %');
  }
}

/** Quotes nothing: in a URL that is malformed, the password could be anywhere. */
function malformed(why: string): CachescopeError {
  return new CachescopeError(
    'INVALID_INPUT',
    `The Redis URL is not valid: ${why}. Write it as redis://user:password@host:6379/0?prefix=name, with special characters percent-encoded.`,
  );
}
