import { NAMES, RULE_TABLE, THROTTLE_TABLE } from './tables.ts';
import { type SettingType, TYPES } from './types.ts';

export interface Setting<Value = unknown, Name extends string = string> {
  name: Name;
  section: string;
  /** What the window calls it. */
  title: string;
  type: SettingType<Value>;
  default: Value;
  /** The environment variable that overrides it. */
  variable: string;
  description: string;
}

/** The words that stand for no profile. */
export const ENVIRONMENT_PROFILE = 'environment';
export const DIRECT_PROFILE = 'direct';

export const DEFAULT_MAX_VERSIONS = 5;

function setting<Value, const Name extends string>(
  declared: Omit<Setting<Value, Name>, 'variable'> & { variable?: string },
): Setting<Value, Name> {
  return { variable: `CACHESCOPE_${declared.name}`, ...declared };
}

const DECLARED = [
  setting({
    name: 'PROXY_PROFILE',
    section: 'Proxy',
    title: 'Active profile',
    type: TYPES.text(),
    default: '',
    description: `The proxy profile that requests use. If it is empty, https_proxy and the like decide, and “${DIRECT_PROFILE}” uses no proxy.`,
  }),
  setting({
    name: 'PROXY_FALLBACK_DIRECT',
    section: 'Proxy',
    title: 'Fall back to a direct connection',
    type: TYPES.boolean(),
    default: false,
    description:
      'When the proxy fails, connect without it, and say so. The server then sees your own address.',
  }),
  setting({
    name: 'PASS_THROUGH_HOSTS',
    section: 'Proxy',
    title: 'Hosts to pass through',
    type: NAMES,
    default: [],
    description:
      'The local proxy neither decrypts nor caches these hosts and their subdomains. List those that pin a certificate, or that ask for one.',
  }),
  setting({
    name: 'EXTRA_CA_CERTS',
    section: 'Requests',
    title: 'Extra certificate authorities',
    type: TYPES.path(),
    default: '',
    description: 'A PEM file of authorities to trust besides the usual ones, such as your company’s.',
  }),
  setting({
    name: 'TIMEOUT',
    section: 'Requests',
    title: 'Timeout',
    type: TYPES.seconds({ min: 0.1, max: 86_400 }),
    default: 30,
    description: 'How long a server or a proxy may be silent, while connecting or between bytes.',
  }),
  setting({
    name: 'MAX_DECODED_BYTES',
    section: 'Requests',
    title: 'Largest decoded body',
    type: TYPES.bytes({ min: 1000 }),
    default: 256e6,
    description: 'The most that a body may decompress to, and that is held in memory.',
  }),
  setting({
    name: 'SECRET_NAMES',
    section: 'Requests',
    title: 'Further secrets',
    type: NAMES,
    default: [],
    description:
      'Headers and query parameters that hold a secret, besides the usual ones. They keep entries apart, and are masked and not stored.',
  }),
  setting({
    name: 'CACHE_MAX_BYTES',
    section: 'Size',
    title: 'Size cap',
    type: TYPES.limit({ min: 1000 }),
    default: '',
    description:
      'Past this, the least recently used entries are evicted; “off” lifts the limit. If it is empty, each cache keeps its own limit, which starts at 5.4 GB.',
  }),
  setting({
    name: 'ENTRY_MAX_BYTES',
    section: 'Size',
    title: 'Largest entry',
    type: TYPES.limit({ min: 1000 }),
    default: '',
    description:
      'A larger body is delivered but not kept; “off” lifts the limit. If it is empty, each cache keeps its own limit, which starts at 2.1 GB.',
  }),
  setting({
    name: 'HISTORY_VERSIONS',
    section: 'Size',
    title: 'Versions of an entry',
    type: TYPES.integer({ max: 1000 }),
    default: DEFAULT_MAX_VERSIONS,
    description:
      'How many earlier responses an entry keeps, so that one can be restored. They count toward the cap, and are evicted first.',
  }),
  setting({
    name: 'OFFLINE',
    section: 'Connection',
    title: 'Work offline',
    type: TYPES.boolean(),
    default: false,
    description: 'Send nothing, and answer with stored copies whatever their age.',
  }),
  setting({
    name: 'PROBE_URL',
    section: 'Connection',
    title: 'Probe URL',
    type: TYPES.url(),
    default: '',
    description:
      'The window sends it a HEAD request every 30 s to learn the connection’s state. If it is empty, only real requests tell the state.',
  }),
  setting({
    name: 'MAX_AGE_DEFAULT',
    variable: 'MAX_AGE_DEFAULT',
    section: 'Scraping',
    title: 'Age for aggressive caching',
    type: TYPES.seconds(),
    default: 600_000,
    description: 'How long a page is kept against its headers, unless a rule or the caller gives an age.',
  }),
  setting({
    name: 'ENABLE_REDIRECT_CACHING',
    variable: 'ENABLE_REDIRECT_CACHING',
    section: 'Scraping',
    title: 'Remember redirects',
    type: TYPES.boolean(),
    default: false,
    description: 'Keep a 301 or a 302 even without cache headers, and go straight to its target next time.',
  }),
  setting({
    name: 'RULES',
    section: 'Scraping',
    title: 'Rules',
    type: RULE_TABLE,
    default: [],
    description:
      'How the URLs that match a pattern are cached. The first match wins, and * stands for anything.',
  }),
  setting({
    name: 'THROTTLES',
    section: 'Scraping',
    title: 'Throttles',
    type: THROTTLE_TABLE,
    default: [],
    description:
      'How often a host may be asked. The first match wins, each host has its own allowance, and hits do not count.',
  }),
];

type Declared = (typeof DECLARED)[number];
export type SettingName = Declared['name'];
export type SettingValue<Name extends SettingName> = Extract<Declared, { name: Name }>['default'];

/** Every setting. Their types, their checks, the Settings view, `cachescope config` and the docs follow from it. */
export const SETTINGS: readonly Setting<unknown, SettingName>[] = DECLARED;

export function settingsBySection(): [section: string, settings: Setting[]][] {
  const sections = new Set(SETTINGS.map(({ section }) => section));
  return [...sections].map((title) => [title, SETTINGS.filter(({ section }) => section === title)]);
}
