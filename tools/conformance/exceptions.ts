/** The tests that are known to fail, by cause. Any other failure is a regression. */
export const EXCEPTIONS: readonly { kind: 'required' | 'optimal'; tests: string[]; reason: string }[] = [
  {
    kind: 'required',
    tests: ['age-parse-nonnumeric', 'age-parse-negative', 'age-parse-float'],
    reason: 'They expect an invalid Age to mean stale. RFC 9111 §5.1 says to ignore it.',
  },
  {
    kind: 'required',
    tests: ['age-parse-prefix-twoline', 'age-parse-dup-0', 'age-parse-dup-0-twoline', 'age-parse-dup-old'],
    reason: 'They expect several Age values to mean stale. RFC 9111 §5.1 says to use the first.',
  },
  {
    kind: 'required',
    tests: [
      'stale-close-must-revalidate',
      'stale-close-proxy-revalidate',
      'stale-close-no-cache',
      'stale-close-s-maxage=2',
    ],
    reason:
      'They expect a response from an origin that has hung up. The proxy answers 504, as RFC 9111 §5.2.2.2 says.',
  },
  {
    kind: 'required',
    tests: ['304-etag-update-response-ETag'],
    reason:
      'It expects a 304 with another strong ETag to renew the stored response. RFC 9111 §4.3.4 forbids that.',
  },
  {
    kind: 'optimal',
    tests: ['conditional-lm-fresh-no-lm'],
    reason:
      'It expects 304 for an If-Modified-Since that is earlier than the Date. By RFC 9111 §4.3.2 that is a 200.',
  },
  {
    kind: 'optimal',
    tests: ['partial-store-partial-reuse-partial-absent', 'partial-store-partial-reuse-partial-suffix'],
    reason: 'They store a 206 with five of the six bytes that it names, and then ask for the sixth.',
  },
  {
    kind: 'optimal',
    tests: ['partial-store-partial-complete'],
    reason: 'Cachescope does not fetch the rest of a part and join the two.',
  },
];

export const EXCEPTION_ROWS = EXCEPTIONS.map(({ kind, tests, reason }) => [tests.join(', '), kind, reason]);
