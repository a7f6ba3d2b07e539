import type { Preferences } from '../../shared/contract/preferences.ts';
import { inspect } from '../inspector/inspect.ts';
import { createStore } from '../ui/store.ts';
import { attempt } from '../ui/toasts.tsx';

const remembered = createStore<Preferences>({
  theme: 'system',
  entryColumns: {},
  trafficColumns: {},
  localProxy: null,
});
/** Dragging a column's edge changes its width many times a second. */
const SAVE_AFTER_MS = 200;
const timers = new Map<string, ReturnType<typeof setTimeout>>();

function adopt(preferences: Preferences): void {
  remembered.set(preferences);
  document.documentElement.dataset.theme = preferences.theme;
}

/** Before the first view is drawn. Where it fails, so does the next call, which says why. */
export function loadPreferences(): Promise<void> {
  return inspect('preferences', {}).then(adopt, () => {});
}

export function setPreference<Name extends keyof Preferences>(name: Name, value: Preferences[Name]): void {
  adopt({ ...remembered.get(), [name]: value });
  const save = (): void => void attempt(() => inspect('savePreference', { name, value }));
  clearTimeout(timers.get(name));
  if (name.endsWith('Columns')) timers.set(name, setTimeout(save, SAVE_AFTER_MS));
  else save();
}

export function usePreference<Name extends keyof Preferences>(name: Name): Preferences[Name] {
  return remembered.useValue()[name];
}

export const THEMES: { value: Preferences['theme']; label: string }[] = [
  { value: 'system', label: 'System' },
  { value: 'light', label: 'Light' },
  { value: 'dark', label: 'Dark' },
];
