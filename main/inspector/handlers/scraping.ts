import { CachescopeError } from '../../../shared/errors.ts';
import { allowances } from '../../client/throttle/allowances.ts';
import type { Handlers } from './handler.ts';

export const scrapingHandlers: Handlers<'connection' | 'allowances' | 'addRule'> = {
  async connection({ connection, settings }) {
    connection.probeIfDue();
    return { ...connection.state, offline: settings.state('OFFLINE') };
  },

  async allowances(workspace, { cache }) {
    const { settings, options } = workspace;
    const throttleLog = workspace.cache(cache).source.store?.throttleLog;
    return throttleLog ? allowances(throttleLog, settings.getOrDefault('THROTTLES'), options.now()) : [];
  },

  async addRule({ settings }, rule) {
    if (settings.state('RULES').origin === 'environment')
      throw new CachescopeError(
        'INVALID_SETTING',
        'The rules are set by CACHESCOPE_RULES. Add the rule there.',
      );
    settings.change('RULES', (rules) => [rule, ...rules.filter(({ pattern }) => pattern !== rule.pattern)]);
    return settings.report();
  },
};
