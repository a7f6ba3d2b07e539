const HTTP_VERSIONS = new Map<unknown, string>([
  [9, '0.9'],
  [10, '1.0'],
  [11, '1.1'],
  [20, '2'],
]);

/** Python's HTTP clients record the version as a whole number. */
export function httpVersionOf(version: unknown): string | undefined {
  return HTTP_VERSIONS.get(version);
}
