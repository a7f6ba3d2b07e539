// The requests with which the first release filled test/fixtures/formats/1-used.db.gz, at `START_MS`, each answered with its name.
// It then pinned and expired `pinned`, and was killed after deleting a further entry, while it could still undo that.

const form = { 'Content-Type': 'application/x-www-form-urlencoded; charset=UTF-8' };

export const USES = {
  plain: ['/plain', {}],
  large: ['/large', {}],
  pinned: ['/pinned', { offline: true }],
  kept: ['/kept', { aggressive: true }],
  session: ['/kept', { aggressive: true, headers: { Cookie: 'sid=1' } }],
  bearer: ['/me', { headers: { Authorization: 'Bearer t1' } }],
  'a key that was stored in the clear': ['/rapid', { headers: { 'X-RapidAPI-Key': 'A' } }],
  'a key that was not an identity': ['/goog', { aggressive: true, headers: { 'X-Goog-Api-Key': 'A' } }],
  'a secret in the query': ['/query?accessToken=abc', {}],
  german: ['/vary', { headers: { 'Accept-Language': 'de' } }],
  english: ['/vary', { headers: { 'Accept-Language': 'en' } }],
  part: ['/part', { headers: { Range: 'bytes=0-3' } }],
  post: ['/search', { method: 'POST', body: 'q=a%20b', headers: form, aggressive: true, cachePost: true }],
  'a kept redirect': ['/moved', { aggressive: true, followRedirects: true }],
  'a remembered redirect': ['/remembered', { rememberRedirects: true, followRedirects: true }],
};

export const bodyFor = (name: string) => (name === 'large' ? name.repeat(500_000) : name);
