export const FILTER_KEYS = [
  { key: 'host', example: 'host:*.example.org', description: 'Host, with or without a port' },
  { key: 'status', example: 'status:4xx', description: 'Status code, class or range' },
  { key: 'type', example: 'type:json', description: 'Content type, or a part of it' },
  { key: 'is', example: 'is:stale', description: 'Fresh, stale, pinned, edited or a redirect' },
  { key: 'method', example: 'method:GET', description: 'Request method' },
  { key: 'size', example: 'size:>1mb', description: 'Size of the body as stored' },
  { key: 'age', example: 'age:>2d', description: 'Time since it was stored' },
  { key: 'expires', example: 'expires:<1h', description: 'Time left until it is stale' },
  { key: 'hits', example: 'hits:0', description: 'Times served from the cache' },
  { key: 'header', example: 'header:etag', description: 'Has a response header, or name=text' },
  { key: 'body', example: 'body:"not found"', description: 'Text in the body' },
  { key: 'url', example: 'url:https://example.org/', description: 'Exactly this URL' },
  {
    key: 'path',
    example: 'path:/docs/*',
    description: 'This path, or with a final * all that start with it',
  },
  { key: 'package', example: 'package:react@19*', description: 'A package of npm or pip' },
  { key: 'id', example: 'id:42', description: 'The entry with this id' },
] as const;

export type FilterKey = (typeof FILTER_KEYS)[number]['key'];

export function isFilterKey(name: string): name is FilterKey {
  return FILTER_KEYS.some(({ key }) => key === name);
}

/** The term `key:value`, with the value quoted where it would otherwise be split. */
export function filterTerm(key: FilterKey, value: string): string {
  return /^[^\s",]+$/.test(value) ? `${key}:${value}` : `${key}:"${value.replace(/["\\]/g, '\\$&')}"`;
}
