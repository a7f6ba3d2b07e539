import { expect, test } from 'vitest';
import { MASK, maskPassword, maskUrl } from '../../shared/secrets.ts';

const url = 'https://joe:pw@example.org/a?page=2&api_key=k#access_token=t';

test('a shown URL loses its password, and the secrets in its query and fragment', () => {
  expect(maskUrl(url)).toBe(`https://joe:${MASK}@example.org/a?page=2&api_key=${MASK}#access_token=${MASK}`);
  expect(maskUrl(maskUrl(url))).toBe(maskUrl(url));
});

test('a URL as data loses only its password', () => {
  expect(maskPassword(url)).toBe(url.replace(':pw@', `:${MASK}@`));
});
