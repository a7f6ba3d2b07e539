/** A temporary database that a catalog can list, for a cache that is not a SQLite file of our own. */
export const INDEX_SCHEMA = `
  PRAGMA page_size = 16384;
  PRAGMA journal_mode = OFF;
  PRAGMA cache_size = -64000;
  CREATE TABLE entries (
    id INTEGER PRIMARY KEY, response_id INTEGER, url TEXT, url_hash TEXT, host TEXT, method TEXT, status INTEGER,
    content_type TEXT, media_type TEXT, redirects_to TEXT, size INTEGER, stored_at INTEGER, expires_at INTEGER, hits INTEGER,
    pinned INTEGER, edited INTEGER,
    package TEXT COLLATE NOCASE, package_version TEXT
  );
  -- In a file and a page cache of their own, so that the records do not push out the rows.
  PRAGMA temp.page_size = 16384;
  PRAGMA temp.journal_mode = OFF;
  PRAGMA temp.cache_size = -4000;
  CREATE TEMP TABLE records (id INTEGER PRIMARY KEY, json TEXT NOT NULL);
  CREATE VIEW tallies AS SELECT host, media_type, count(*) AS count, total(size) AS bytes FROM entries GROUP BY 1, 2;`;

/** Made once the rows are in, which is quicker than keeping them up to date. */
export const LOOKUP_INDEXES = `
  CREATE INDEX by_url ON entries (url) WHERE url IS NOT NULL;
  CREATE INDEX by_hash ON entries (url_hash) WHERE url_hash IS NOT NULL;`;
