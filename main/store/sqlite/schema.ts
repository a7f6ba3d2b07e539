/** Marks the file as ours in SQLite's header: "CScp". */
export const APPLICATION_ID = 0x43536370;

const TALLY_NEW = `
  INSERT INTO tallies VALUES (new.host, new.media_type, 1, new.size)
  ON CONFLICT DO UPDATE SET count = count + 1, bytes = bytes + new.size;`;

const UNTALLY_OLD = `
  UPDATE tallies SET count = count - 1, bytes = bytes - old.size WHERE host = old.host AND media_type = old.media_type;
  DELETE FROM tallies WHERE host = old.host AND media_type = old.media_type AND count = 0;`;

/**
 * Migration N takes a file from format version N-1 to N, in one transaction.
 * A released migration never changes: add another.
 */
export const MIGRATIONS: readonly string[] = [
  `
  -- What lists show, sort and filter by. Kept narrow, so that a scan reads no headers and no bodies.
  CREATE TABLE entries (
    id              INTEGER PRIMARY KEY AUTOINCREMENT,
    key             TEXT NOT NULL,
    variant         TEXT NOT NULL,
    response_id     INTEGER NOT NULL,
    url             TEXT NOT NULL,
    host            TEXT NOT NULL,   -- with the port, unless it is the default
    method          TEXT NOT NULL,
    status          INTEGER NOT NULL,
    content_type    TEXT,
    media_type      TEXT NOT NULL,   -- lower case, without parameters; empty if unknown
    redirects_to    TEXT,
    size            INTEGER NOT NULL,
    stored_at       INTEGER NOT NULL,
    expires_at      INTEGER NOT NULL,
    expiry_override INTEGER,
    used_at         INTEGER NOT NULL,
    hits            INTEGER NOT NULL DEFAULT 0,
    pinned          INTEGER NOT NULL DEFAULT 0
  );
  CREATE UNIQUE INDEX entries_by_key ON entries (key, variant);
  CREATE INDEX entries_by_url ON entries (url);
  CREATE INDEX entries_by_host ON entries (host);
  CREATE INDEX entries_by_stored_at ON entries (stored_at);
  CREATE INDEX entries_by_expires_at ON entries (expires_at);
  CREATE INDEX entries_by_status ON entries (status);
  CREATE INDEX entries_by_media_type ON entries (media_type);
  CREATE INDEX entries_by_size ON entries (size);
  CREATE INDEX entries_by_hits ON entries (hits);
  CREATE INDEX entries_by_target ON entries (redirects_to) WHERE redirects_to IS NOT NULL;
  CREATE INDEX entries_pinned ON entries (size) WHERE pinned = 1;

  -- Running totals of entries, kept by triggers, so that counts and charts need no scan.
  CREATE TABLE tallies (
    host       TEXT NOT NULL,
    media_type TEXT NOT NULL,
    count      INTEGER NOT NULL,
    bytes      INTEGER NOT NULL,
    PRIMARY KEY (host, media_type)
  ) WITHOUT ROWID;

  -- Ids are never reused, so that a reader cannot get another response's body.
  CREATE TABLE responses (
    id            INTEGER PRIMARY KEY AUTOINCREMENT,
    head          TEXT,              -- JSON: headers and times
    pending_since INTEGER            -- set while a large body is still arriving
  );
  CREATE INDEX responses_pending ON responses (pending_since) WHERE pending_since IS NOT NULL;

  CREATE TABLE chunks (
    response_id INTEGER NOT NULL,
    position    INTEGER NOT NULL,
    data        BLOB NOT NULL,
    PRIMARY KEY (response_id, position)
  );

  -- Entries as they were before a change that can be taken back.
  CREATE TABLE undo (
    change_id   TEXT NOT NULL,
    changed_at  INTEGER NOT NULL,
    kind        TEXT NOT NULL CHECK (kind IN ('expire', 'delete')),
    response_id INTEGER NOT NULL,
    entry       TEXT NOT NULL        -- JSON: the row of entries
  );
  CREATE INDEX undo_by_change ON undo (change_id);
  CREATE INDEX undo_by_response ON undo (response_id) WHERE kind = 'delete';

  CREATE TABLE usage (
    hits          INTEGER NOT NULL,
    revalidations INTEGER NOT NULL,
    misses        INTEGER NOT NULL,
    bytes_saved   INTEGER NOT NULL
  );
  INSERT INTO usage VALUES (0, 0, 0, 0);

  -- The latest requests. Ids are never reused, so that a reader can ask for those after its last.
  CREATE TABLE traffic (
    id     INTEGER PRIMARY KEY AUTOINCREMENT,
    record TEXT NOT NULL             -- JSON
  );

  -- Counts changes to entries, so that a reader can tell them from writes to the other tables.
  -- A hit is no change. The sum of their sizes shares the row, so that keeping it costs no further write.
  CREATE TABLE edits (count INTEGER NOT NULL, bytes INTEGER NOT NULL);
  INSERT INTO edits VALUES (0, 0);

  -- The limits that were last given, at first 5 GiB and 2 GiB. NULL is no limit.
  CREATE TABLE capacity (max_cache_bytes INTEGER, max_entry_bytes INTEGER);
  INSERT INTO capacity VALUES (5 << 30, 2 << 30);

  CREATE TABLE evictions (count INTEGER NOT NULL, bytes INTEGER NOT NULL, last_at INTEGER);
  INSERT INTO evictions VALUES (0, 0, NULL);

  -- The last day's requests to throttled hosts. Emptying the cache leaves them, as the hosts remember too.
  CREATE TABLE sends (
    host    TEXT NOT NULL,
    serial  INTEGER NOT NULL,        -- counts up for each host, so that the nth latest takes no scan
    sent_at INTEGER NOT NULL,
    PRIMARY KEY (host, serial)
  ) WITHOUT ROWID;
  CREATE INDEX sends_by_time ON sends (sent_at);

  -- What throttled hosts have asked for with Retry-After.
  CREATE TABLE pauses (
    host  TEXT PRIMARY KEY,
    until INTEGER NOT NULL
  ) WITHOUT ROWID;

  CREATE TRIGGER entry_deleted AFTER DELETE ON entries
  WHEN NOT EXISTS (SELECT 1 FROM undo WHERE kind = 'delete' AND response_id = old.response_id)
  BEGIN DELETE FROM responses WHERE id = old.response_id; END;

  CREATE TRIGGER entry_replaced AFTER UPDATE OF response_id ON entries
  WHEN new.response_id <> old.response_id
  BEGIN DELETE FROM responses WHERE id = old.response_id; END;

  CREATE TRIGGER undo_dropped AFTER DELETE ON undo
  WHEN old.kind = 'delete'
    AND NOT EXISTS (SELECT 1 FROM entries WHERE id = old.entry ->> 'id' AND response_id = old.response_id)
  BEGIN DELETE FROM responses WHERE id = old.response_id; END;

  CREATE TRIGGER tally_insert AFTER INSERT ON entries BEGIN ${TALLY_NEW} END;
  CREATE TRIGGER tally_delete AFTER DELETE ON entries BEGIN ${UNTALLY_OLD} END;
  CREATE TRIGGER tally_update AFTER UPDATE OF host, media_type, size ON entries
  WHEN (new.host, new.media_type, new.size) <> (old.host, old.media_type, old.size)
  BEGIN ${UNTALLY_OLD} ${TALLY_NEW} END;

  CREATE TRIGGER edit_insert AFTER INSERT ON entries
  BEGIN UPDATE edits SET count = count + 1, bytes = bytes + new.size; END;
  CREATE TRIGGER edit_delete AFTER DELETE ON entries
  BEGIN UPDATE edits SET count = count + 1, bytes = bytes - old.size; END;
  CREATE TRIGGER edit_update AFTER UPDATE OF
    key, variant, response_id, url, host, method, status, content_type, media_type, redirects_to, size,
    stored_at, expires_at, expiry_override, pinned ON entries
  BEGIN UPDATE edits SET count = count + 1, bytes = bytes + new.size - old.size; END;

  CREATE TRIGGER response_deleted AFTER DELETE ON responses
  BEGIN DELETE FROM chunks WHERE response_id = old.id; END;
  `,
  `
  -- Format 1 could undo a change only while its maker had the file open.
  DELETE FROM undo;
  DROP TABLE undo;
  DROP TRIGGER entry_deleted;
  DROP TRIGGER entry_replaced;

  ALTER TABLE entries ADD COLUMN version INTEGER NOT NULL DEFAULT 1;
  ALTER TABLE entries ADD COLUMN edited INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE responses ADD COLUMN checksums TEXT;  -- the CRC-32 of each chunk, in 8 hex digits
  ALTER TABLE responses ADD COLUMN body BLOB;       -- a small body, which then has no chunks
  ALTER TABLE edits ADD COLUMN version_bytes INTEGER NOT NULL DEFAULT 0;
  ALTER TABLE capacity ADD COLUMN max_versions INTEGER NOT NULL DEFAULT 5;
  UPDATE responses SET checksums = (
    SELECT group_concat(checksum(data), '') FROM (SELECT data FROM chunks WHERE response_id = responses.id ORDER BY position)
  ) WHERE pending_since IS NULL;

  -- The responses that entries held before. The highest id was replaced last.
  CREATE TABLE versions (
    id          INTEGER PRIMARY KEY,
    entry_id    INTEGER NOT NULL,
    version     INTEGER NOT NULL,
    response_id INTEGER NOT NULL UNIQUE,
    key         TEXT NOT NULL,
    variant     TEXT NOT NULL,
    size        INTEGER NOT NULL
  );
  CREATE INDEX versions_by_entry ON versions (entry_id);

  -- What users have done that can be taken back.
  CREATE TABLE changes (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    token      TEXT NOT NULL UNIQUE,
    kind       TEXT NOT NULL,
    changed_at INTEGER NOT NULL
  );

  -- Each entry as it was before a change. An expiry fills only the times, and so holds no response.
  CREATE TABLE undo (
    change_id INTEGER NOT NULL, id INTEGER NOT NULL, response_id INTEGER,
    key TEXT, variant TEXT, url TEXT, host TEXT, method TEXT, status INTEGER, content_type TEXT, media_type TEXT,
    redirects_to TEXT, size INTEGER, stored_at INTEGER, expires_at INTEGER, expiry_override INTEGER,
    used_at INTEGER, hits INTEGER, pinned INTEGER, version INTEGER, edited INTEGER,
    head TEXT,                       -- where the change may renew the response in place
    new_response_id INTEGER,         -- as the change left the entry; NULL if it removed it
    new_override INTEGER
  );
  CREATE INDEX undo_by_change ON undo (change_id);
  CREATE INDEX undo_by_response ON undo (response_id) WHERE response_id IS NOT NULL;

  -- The latest changes to single keys. Times are microseconds of the machine's monotonic clock.
  CREATE TABLE edit_log (
    serial    INTEGER PRIMARY KEY,   -- edits.count after the change
    key_hash  INTEGER NOT NULL,
    variant_hash INTEGER,            -- NULL for all variants
    known_at  INTEGER,               -- a response that was asked for earlier is outdated
    logged_at INTEGER NOT NULL
  );

  -- The latest programs that ran under "cachescope run".
  CREATE TABLE runs (
    id     TEXT PRIMARY KEY,
    record TEXT NOT NULL             -- JSON
  );

  -- Inserting here deletes a response, unless its entry, a version or a change still holds it.
  CREATE VIEW released (entry_id, response_id) AS SELECT NULL, NULL WHERE FALSE;
  CREATE TRIGGER release INSTEAD OF INSERT ON released BEGIN
    DELETE FROM responses WHERE id = new.response_id
      AND NOT EXISTS (SELECT 1 FROM entries WHERE id = new.entry_id AND response_id = new.response_id)
      AND NOT EXISTS (SELECT 1 FROM versions WHERE response_id = new.response_id)
      AND NOT EXISTS (SELECT 1 FROM undo WHERE response_id = new.response_id);
  END;

  CREATE TRIGGER entry_deleted AFTER DELETE ON entries
  WHEN NOT EXISTS (SELECT 1 FROM undo WHERE response_id = old.response_id AND new_response_id IS NULL) BEGIN
    DELETE FROM versions WHERE entry_id = old.id;
    INSERT INTO released VALUES (old.id, old.response_id);
  END;

  CREATE TRIGGER entry_replaced AFTER UPDATE OF response_id ON entries BEGIN
    INSERT INTO released VALUES (old.id, old.response_id);
  END;

  CREATE TRIGGER undo_dropped AFTER DELETE ON undo WHEN old.response_id IS NOT NULL BEGIN
    DELETE FROM versions WHERE entry_id = old.id AND old.new_response_id IS NULL
      AND NOT EXISTS (SELECT 1 FROM entries WHERE id = old.id);
    INSERT INTO released VALUES (old.id, old.response_id);
  END;

  CREATE TRIGGER version_added AFTER INSERT ON versions BEGIN
    UPDATE edits SET version_bytes = version_bytes + new.size;
  END;

  CREATE TRIGGER version_dropped AFTER DELETE ON versions BEGIN
    UPDATE edits SET version_bytes = version_bytes - old.size;
    INSERT INTO released VALUES (old.entry_id, old.response_id);
  END;

  CREATE INDEX entries_edited ON entries (size) WHERE edited = 1;
  `,
];
