import { expect, test } from 'vitest';
import { concealedParams, concealUrl, revealUrl } from '../../../main/store/fingerprints.ts';

test('a short "key" is an everyday word, and a long one is a secret', () => {
  expect(concealedParams(concealUrl('https://a.example/?key=colour'))).toEqual([]);
  expect(concealedParams(concealUrl(`https://a.example/?key=${'k'.repeat(16)}`))).toEqual(['key']);
});

test.each(['a%2Fb', 'a/b'])('a secret that is given again as %s restores the URL', (secret) => {
  const url = 'https://a.example/?token=a%2Fb&page=2';
  expect(concealUrl(url)).not.toContain('a%2Fb');
  expect(revealUrl(concealUrl(url), () => secret)).toBe(url);
});

test('one secret has another fingerprint at each origin', () => {
  const queries = ['https://a.example', 'https://b.example', 'no URL'].map(
    (start) => concealUrl(`${start}/?token=secret`).split('?')[1],
  );
  expect(new Set(queries).size).toBe(3);
});
