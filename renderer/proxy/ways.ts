import type { ProxyChoice } from '../../shared/contract/calls.ts';
import type { ProfileInfo } from '../../shared/contract/settings.ts';
import { type Draft, draftOf, EMPTY_DRAFT } from './draft.ts';
import { addressOf } from './wording.ts';

/** A way to reach a target: a row of the list. */
export interface Way {
  /** As `activateProfile` knows it. */
  name: string;
  title: string;
  hint: string;
  /** What to test while nothing is edited. */
  via?: ProxyChoice;
  /** The fields before any edit, if it has fields. */
  draft?: Draft;
  profile?: ProfileInfo;
}

/** No profile can have its name. */
export const NEW_PROXY: Way = { name: '', title: 'New proxy', hint: 'Not saved', draft: EMPTY_DRAFT };

function wayOf(profile: ProfileInfo): Way {
  const { name, proxy, bypass, password } = profile;
  const draft = draftOf(proxy, bypass, password === 'none' ? undefined : { profile: name });
  return { name, title: name, hint: addressOf(proxy), via: { from: 'profile', name }, draft, profile };
}

export function savedWays(profiles: ProfileInfo[]): Way[] {
  return [
    {
      name: 'environment',
      title: 'Environment',
      hint: 'From proxy variables',
      via: { from: 'environment' },
    },
    { name: 'direct', title: 'Direct', hint: 'No proxy', via: { from: 'direct' } },
    ...profiles.map(wayOf),
  ];
}
