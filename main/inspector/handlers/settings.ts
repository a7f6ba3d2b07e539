import { settingNamed } from '../../../shared/settings/read.ts';
import type { Workspace } from '../workspace.ts';
import type { Handlers } from './handler.ts';

/** Other programs go by the file, and must not go on evicting at the old cap until the window next stores. */
function saveLimits(workspace: Workspace): void {
  for (const { source } of workspace.caches) {
    try {
      source.maintenance?.saveLimits();
    } catch {
      // The setting is saved even so, and reaches a locked file with the next response that is stored.
    }
  }
}

export const settingsHandlers: Handlers<
  | 'settings'
  | 'changeSetting'
  | 'resetSetting'
  | 'profiles'
  | 'profile'
  | 'saveProfile'
  | 'removeProfile'
  | 'activateProfile'
> = {
  settings: async ({ settings }) => settings.report(),

  async changeSetting(workspace, { name, value }) {
    const { settings } = workspace;
    settings.set(name, value);
    if (settingNamed(name).section === 'Size') saveLimits(workspace);
    return settings.report();
  },

  async resetSetting({ settings }, { name }) {
    settings.unset(name);
    return settings.report();
  },

  profiles: ({ settings }) => settings.profiles.list(),

  profile: ({ settings }, { name }) => settings.profiles.info(name),
  async saveProfile({ settings: { profiles } }, draft) {
    await profiles.save(draft);
    return profiles.list();
  },

  async removeProfile({ settings: { profiles } }, { name }) {
    profiles.remove(name);
    return profiles.list();
  },

  async activateProfile({ settings: { profiles } }, { name }) {
    profiles.activate(name);
    return profiles.list();
  },
};
