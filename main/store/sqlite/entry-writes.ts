import { CachescopeError } from '../../../shared/errors.ts';
import { encodeHead } from '../head.ts';
import type { Entry, NewEntry } from '../store.ts';
import { summarise } from '../summary.ts';
import type { Bodies } from './bodies.ts';
import { type Capacity, checkFits } from './capacity.ts';
import type { Database } from './driver.ts';
import type { ArrivedBody } from './writer.ts';

const SET_SUMMARY = `
  url = :url, method = :method, status = :status, content_type = :contentType, media_type = :mediaType,
  redirects_to = :redirectsTo, stored_at = :storedAt, expires_at = :expiresAt, expiry_override = :expiryOverride`;

const UPSERT_ENTRY = `
  INSERT INTO entries (key, variant, response_id, url, host, method, status, content_type, media_type,
                       redirects_to, size, stored_at, expires_at, expiry_override, used_at)
  VALUES (:key, :variant, :responseId, :url, :host, :method, :status, :contentType, :mediaType,
          :redirectsTo, :size, :storedAt, :expiresAt, :expiryOverride, :storedAt)
  ON CONFLICT (key, variant) DO UPDATE SET response_id = :responseId, size = :size, used_at = :storedAt, ${SET_SUMMARY}
  RETURNING id`;

const SET_HEAD = 'UPDATE responses SET head = ?, pending_since = NULL WHERE id = ?';

type Insert = (entry: NewEntry, body: ArrivedBody) => { stored: Entry; mayBeFull: boolean };

/** The transaction that makes an entry visible, in place of the one with its key and variant. */
export function prepareInsert(db: Database, bodies: Bodies, capacity: Capacity): Insert {
  const addHead = db.prepare('INSERT INTO responses (head) VALUES (?)');
  const setHead = db.prepare(SET_HEAD);
  const upsert = db.prepare<[object], number>(UPSERT_ENTRY).pluck();

  function saveHead(head: string, pendingId: number | undefined): number {
    if (pendingId === undefined) return Number(addHead.run(head).lastInsertRowid);
    if (setHead.run(head, pendingId).changes > 0) return pendingId;
    throw new CachescopeError('CACHE_UNAVAILABLE', 'The cache was cleared while the body was arriving.');
  }

  return db.transaction<Insert>((entry, { responseId: pendingId, tail, size }) => {
    const fill = capacity.adopt();
    checkFits(size, fill);
    const responseId = saveHead(encodeHead(entry), pendingId);
    bodies.addChunk(responseId, size - tail.length, tail);
    const id = upsert.get({ ...summarise(entry), key: entry.key, variant: entry.variant, responseId, size });
    return {
      stored: { ...entry, id: String(id), bodyId: String(responseId), size },
      mayBeFull: fill.maxCacheBytes !== null && fill.bytes + size > fill.maxCacheBytes,
    };
  }).immediate;
}

/** The transaction that gives an entry new headers and times, unless it has been replaced. */
export function prepareUpdate(db: Database): (entry: Entry) => void {
  const setHead = db.prepare(SET_HEAD);
  const setSummary = db.prepare(`UPDATE entries SET ${SET_SUMMARY} WHERE id = :id AND response_id = :bodyId`);
  return db.transaction((entry: Entry): void => {
    const { changes } = setSummary.run({ ...summarise(entry), id: entry.id, bodyId: entry.bodyId });
    if (changes > 0) setHead.run(encodeHead(entry), entry.bodyId);
  }).immediate;
}
