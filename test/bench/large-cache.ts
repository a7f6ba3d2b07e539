import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openDatabase } from '../../main/store/sqlite/database.ts';
import { fitListIndexes } from '../../main/store/sqlite/list-indexes.ts';
import { MIGRATIONS } from '../../main/store/sqlite/schema.ts';

const FOLDER = join(tmpdir(), 'cachescope-bench-caches');
const MONTH_MS = 30 * 24 * 3_600_000;

/** The moment at which the crawl ends. With the clock set to it, about a quarter of the entries are fresh. */
export const CRAWL_END_MS = Date.UTC(2026, 0, 31);

/** A number below `range` that looks random, and is the same for row `n` in every build. */
const draw = (salt: number, range: number) =>
  `((n * ${salt} % 999983) * (n * 7919 % 1000003 + ${salt}) / 7 % ${range})`;

/** A month's crawl: 40% of it on one host, 10% on another, and the rest on 500 more. */
const FILL = `
  CREATE TEMP TABLE crawl AS
  WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < :count),
  drawn AS (
    SELECT n, ${draw(104729, 1000)} AS site, ${draw(15485863, 100)} AS outcome, ${draw(32452843, 10)} AS kind,
           ${draw(49979687, 1000000)} AS item, ${CRAWL_END_MS} - ${MONTH_MS} * (:count - n) / :count AS stored_at
    FROM numbers),
  named AS (
    SELECT *, CASE WHEN site < 400 THEN 'shop.example.com' WHEN site < 500 THEN 'api.example.org'
                   ELSE 'www.site-' || site || '.example' END AS host
    FROM drawn)
  SELECT n, host, stored_at, 40 + item % 200 AS size,
    'https://' || host || CASE item % 4 WHEN 0 THEN '/products/' WHEN 1 THEN '/reviews/' WHEN 2 THEN '/search/'
                                        ELSE '/articles/' END || item || '?page=' || n AS url,
    CASE WHEN outcome < 90 THEN 200 WHEN outcome < 96 THEN 404 WHEN outcome < 99 THEN 301 ELSE 410 END AS status,
    CASE WHEN kind < 6 THEN 'text/html' WHEN kind < 9 THEN 'application/json' ELSE 'text/plain' END AS type,
    CASE item / 4 % 5 WHEN 0 THEN 300 WHEN 1 THEN 3600 WHEN 2 THEN 86400 WHEN 3 THEN 604800 ELSE 31536000 END AS life,
    iif(item % 7 = 0, item % 50, 0) AS hits
  FROM named;

  INSERT INTO responses (id, head)
  SELECT n, printf('{"method":"GET","url":"%s","requestHeaders":[],"identity":null,"scope":"private",'
    || '"requestTimeMs":%d,"responseTimeMs":%d,'
    || '"status":%d,"statusText":"","httpVersion":"1.1","headers":[["Content-Type","%s"],["Cache-Control","max-age=%d"]]}',
    url, stored_at, stored_at, status, type, life)
  FROM crawl;

  UPDATE responses SET body = CAST(printf('%-*s', size, iif(n % 100 = 0, 'Sold out', 'In stock')) AS BLOB) FROM crawl WHERE id = n;
  UPDATE responses SET checksums = checksum(body);
  INSERT INTO entries (id, key, variant, response_id, url, host, method, status, content_type, media_type,
                       redirects_to, size, stored_at, expires_at, used_at, hits)
  SELECT n, 'GET ' || url, '', n, url, host, 'GET', status, type, type, iif(status = 301, url || '&moved', NULL),
         size, stored_at, stored_at + life * 1000, stored_at, hits
  FROM crawl;`;

/** Writes a new cache of `count` entries. One body in a hundred says "Sold out". */
export function fillCache(path: string, count: number): void {
  const db = openDatabase(path, { create: true });
  db.exec('PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; PRAGMA temp_store = MEMORY');
  // Making an index afterwards is many times quicker than keeping it up to date.
  const indexes = db
    .prepare<[], { name: string; sql: string }>(
      "SELECT name, sql FROM sqlite_schema WHERE type = 'index' AND tbl_name = 'entries' AND sql NOT NULL",
    )
    .all();
  for (const { name } of indexes) db.exec(`DROP INDEX ${name}`);
  db.exec(FILL.replaceAll(':count', String(count)));
  for (const { sql } of indexes) db.exec(sql);
  fitListIndexes(db);
  db.pragma('journal_mode = WAL');
  db.close();
}

/** The path of a cache with `count` entries. It is built once and kept, so copy it before changing it. */
export function largeCache(count: number): string {
  const recipe = createHash('sha256')
    .update([FILL, ...MIGRATIONS].join())
    .digest('hex');
  const path = join(FOLDER, `${count}-${recipe.slice(0, 8)}.db`);
  if (existsSync(path)) return path;

  mkdirSync(FOLDER, { recursive: true });
  const draft = join(FOLDER, `${count}-draft.db`);
  rmSync(draft, { force: true });
  fillCache(draft, count);
  renameSync(draft, path);
  return path;
}
