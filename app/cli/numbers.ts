import { InvalidArgumentError } from 'commander';

export function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('A port is 0 to 65535.');
  return Number(text);
}

export function parseLimit(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number above 0.');
  return Number(text);
}

export function parseMaxAge(text: string): number {
  if (/^\d{1,10}(?:\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give seconds, such as 3600.');
}
