import { APPLICATION_ID } from './schema.ts';

/** The start of every SQLite file: https://sqlite.org/fileformat.html#the_database_header */
export const MAGIC = 'SQLite format 3\0';
export const HEADER_BYTES = 100;
const APPLICATION_ID_OFFSET = 68;

export function hasOurApplicationId(start: Buffer): boolean {
  return start.length >= HEADER_BYTES && start.readUInt32BE(APPLICATION_ID_OFFSET) === APPLICATION_ID;
}
