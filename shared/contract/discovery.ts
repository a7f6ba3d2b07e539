/** Another tool's cache, seen in its usual place. Nothing in it has been read. */
export interface FoundCache {
  name: string;
  location: string;
}
