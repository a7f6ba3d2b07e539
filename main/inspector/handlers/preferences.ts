import { preferences } from '../../../shared/contract/preferences.ts';
import type { Handlers } from './handler.ts';

export const preferenceHandlers: Handlers<'preferences' | 'savePreference'> = {
  async preferences(workspace) {
    const saved = workspace.preferences.content();
    return preferences.parse(saved instanceof Error ? {} : saved);
  },

  async savePreference(workspace, { name, value }) {
    workspace.preferences.update((saved) => ({ ...saved, [name]: preferences.shape[name].parse(value) }));
    return null;
  },
};
