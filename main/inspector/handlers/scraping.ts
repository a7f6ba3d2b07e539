import { CachescopeError } from '../../../shared/errors.ts';
import type { Rule } from '../../../shared/rules.ts';
import { ruleFor } from '../../../shared/rules.ts';
import { parseHttpUrl } from '../../../shared/urls.ts';
import { allowances } from '../../client/throttle/allowances.ts';
import type { Configuration } from '../../settings/configuration.ts';
import type { Handlers } from './handler.ts';

export const scrapingHandlers: Handlers<'connection' | 'allowances' | 'addRule' | 'ignoreInRule'> = {
  async connection({ connection, settings }) {
    connection.probeIfDue();
    return { ...connection.state, offline: settings.state('OFFLINE') };
  },

  async allowances(workspace, { cache }) {
    const { settings, options } = workspace;
    const throttleLog = workspace.cache(cache).source.store?.throttleLog;
    return throttleLog ? allowances(throttleLog, settings.getOrDefault('THROTTLES'), options.now()) : [];
  },

  async addRule({ settings }, { url = '', ...rule }) {
    changeRules(settings, (rules) => {
      const { ignoreParams, ignoreCookies, badText } = ruleFor(rules, url) ?? {};
      return [
        { ignoreParams, ignoreCookies, badText, ...rule },
        ...rules.filter(({ pattern }) => pattern !== rule.pattern),
      ];
    });
    return settings.report();
  },

  async ignoreInRule({ settings }, { url, ignoreParams, ignoreCookies }) {
    const pattern = `${parseHttpUrl(url).origin}/*`;
    changeRules(settings, (rules) => {
      const matched = ruleFor(rules, url);
      const base: Rule = matched ?? { pattern, mode: 'default' };
      const rule = {
        ...base,
        ignoreParams: union(base.ignoreParams, ignoreParams),
        ignoreCookies: union(base.ignoreCookies, ignoreCookies),
      };
      if (matched === undefined) return [...rules, rule];
      // A rule for many hosts stays as it is for the others.
      const isForOneHost =
        !/^(?:[a-z*]+:\/\/)?[^/]*\*/i.test(matched.pattern) && !matched.pattern.startsWith('/');
      return rules.flatMap((other) =>
        other !== matched ? other : isForOneHost ? rule : [{ ...rule, pattern }, other],
      );
    });
    return { pattern: ruleFor(settings.get('RULES'), url)?.pattern ?? pattern, settings: settings.report() };
  },
};

function changeRules(settings: Configuration, change: (rules: readonly Rule[]) => Rule[]): void {
  if (settings.state('RULES').origin === 'environment')
    throw new CachescopeError(
      'INVALID_SETTING',
      'The rules are set by CACHESCOPE_RULES. Add the rule there.',
    );
  settings.change('RULES', change);
}

function union(names: string[] | undefined, more: string[] | undefined): string[] | undefined {
  return more ? [...new Set([...(names ?? []), ...more])] : names;
}
