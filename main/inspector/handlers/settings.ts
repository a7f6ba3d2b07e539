import type { Handlers } from './handler.ts';

export const settingsHandlers: Handlers<
  | 'settings'
  | 'changeSetting'
  | 'resetSetting'
  | 'profiles'
  | 'saveProfile'
  | 'removeProfile'
  | 'activateProfile'
> = {
  settings: async ({ settings }) => settings.report(),

  async changeSetting({ settings }, { name, value }) {
    settings.set(name, value);
    return settings.report();
  },

  async resetSetting({ settings }, { name }) {
    settings.unset(name);
    return settings.report();
  },

  profiles: ({ settings }) => settings.profiles.list(),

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
