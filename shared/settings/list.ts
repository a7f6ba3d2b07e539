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
    description: `The proxy profile that requests use. Empty follows https_proxy and the like, and “${DIRECT_PROFILE}” uses no proxy.`,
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
