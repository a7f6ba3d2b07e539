import { useMemo, useState } from 'react';
import { FilterError } from '../../shared/filter/model.ts';
import { parseFilter } from '../../shared/filter/parse.ts';
import { useSettled } from '../ui/time.ts';

const TYPING_PAUSE_MS = 140;

function mistakeIn(text: string): FilterError | null {
  try {
    parseFilter(text);
    return null;
  } catch (error) {
    if (error instanceof FilterError) return error;
    throw error;
  }
}

/** Checks a filter as it is typed. `applied` is the last text that had no mistake. */
export function useFilter(text: string): { applied: string; mistake: FilterError | null } {
  const mistake = useMemo(() => mistakeIn(text), [text]);
  const [valid, setValid] = useState('');
  if (mistake === null && valid !== text) setValid(text);
  return { applied: useSettled(valid, TYPING_PAUSE_MS), mistake };
}
