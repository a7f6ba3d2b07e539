import { useMemo, useRef, useState } from 'react';
import type { Selection } from '../../shared/contract/calls.ts';
import { useWorkspace } from '../shell/context.ts';
import { attempt } from '../ui/toasts.tsx';
import type { Rows } from './use-rows.ts';

/** A row by its id, with where it was last seen in case it is no longer loaded. */
interface Place {
  id: string;
  index: number;
}

export type PickMode = 'only' | 'toggle' | 'extend';

export interface RowSelection {
  value: Selection;
  count: number;
  has(id: string): boolean;
  /** The row that the keyboard is on. */
  cursor: number | undefined;
  /** Where the keyboard was, even if that row has since been deleted. */
  lastCursor: number | undefined;
  pick(index: number, mode: PickMode): Promise<void>;
  all(): void;
  none(): void;
}

/** The selected rows. They are kept by id, so that they survive a refresh, and dropped with their filter. */
export function useSelection(rows: Rows, filter: string): RowSelection {
  const { openId, openEntry } = useWorkspace();
  const [picked, setPicked] = useState<{ filter: string; ids: ReadonlySet<string> | 'all' } | null>(null);
  const [places, setPlaces] = useState<{ anchor: Place; cursor: Place } | null>(null);
  const lastPick = useRef(0);
  if (picked !== null && picked.filter !== filter) {
    setPicked(null);
    setPlaces(null);
  }

  // A single selection is simply the open entry, so closing the detail pane clears it.
  const ids = useMemo(() => picked?.ids ?? new Set(openId === null ? [] : [openId]), [picked, openId]);
  const value = useMemo(() => (ids === 'all' ? { filter } : { ids: [...ids] }), [ids, filter]);
  const indexOf = (place: Place): number => rows.locate(place.id)?.index ?? place.index;

  async function idsAfter(target: Place, mode: PickMode, anchor: Place): Promise<Set<string>> {
    if (mode === 'only') return new Set([target.id]);
    if (mode === 'extend') return new Set(await rows.idsBetween(indexOf(anchor), target.index));
    const next = new Set(ids === 'all' ? await rows.idsBetween(0, (rows.total ?? 1) - 1) : ids);
    if (!next.delete(target.id)) next.add(target.id);
    return next;
  }

  async function pick(index: number, mode: PickMode): Promise<void> {
    const turn = ++lastPick.current;
    const [id] = await rows.idsBetween(index, index);
    if (id === undefined) return;
    const cursor = { id, index };
    const anchor = mode === 'extend' && places ? places.anchor : cursor;
    const next = await idsAfter(cursor, mode, anchor);
    if (turn !== lastPick.current) return;
    setPlaces({ anchor, cursor });
    setPicked(next.size > 1 ? { filter, ids: next } : null);
    openEntry(next.has(id) ? id : (next.values().next().value ?? null));
  }

  const lastCursor = places ? indexOf(places.cursor) : undefined;
  return {
    value,
    count: ids === 'all' ? (rows.total ?? 0) : ids.size,
    has: (id) => ids === 'all' || ids.has(id),
    cursor: openId === null ? undefined : (rows.locate(openId)?.index ?? lastCursor),
    lastCursor,
    pick: (index, mode) => attempt(() => pick(index, mode)),
    all() {
      // The filter would take in more than the matches so far.
      if (!rows.partial) setPicked({ filter, ids: 'all' });
    },
    none() {
      setPicked(null);
      openEntry(null);
    },
  };
}
