import type { UseQueryResult } from '@tanstack/react-query';
import type { SettingsReport } from '../../shared/contract/settings.ts';
import { queryClient, refreshAnswers, useCall } from '../inspector/queries.ts';
import { createStore } from '../ui/store.ts';

const RECHECK_MS = 1000;

/** The setting whose row takes the focus as soon as it is shown. */
export const wantedSetting = createStore<string | null>(null);

/** Follows the changes that the command line or an editor makes too. */
export function useSettings(): UseQueryResult<SettingsReport> {
  return useCall('settings', {}, { everyMs: RECHECK_MS });
}

/** Shows the result of a change at once, so that a field does not flash its old value. */
export function showAnswer(report: SettingsReport): void {
  queryClient.setQueriesData({ queryKey: ['live', 'settings'] }, report);
  refreshAnswers();
}
