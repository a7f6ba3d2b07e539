import { z } from 'zod';
import { PROXY_TYPES } from '../proxy/info.ts';
import { CACHE_MODES, type CacheMode } from '../reasons.ts';
import { RULE_MODES, type Rule } from '../rules.ts';
import type { BodyInfo, BodyMatches, ResponseDiff, SelectorMatches, TextPage } from './bodies.ts';
import type {
  CacheInfo,
  Change,
  FoundCache,
  ListProgress,
  Progress,
  Pulse,
  Session,
  UndoableChange,
  Undone,
} from './caches.ts';
import type {
  Branches,
  EntryDetail,
  EntryPage,
  EntryVersion,
  Overview,
  RedirectChain,
  Share,
} from './entries.ts';
import type { Allowance, ConnectionReport } from './network.ts';
import type { Preferences } from './preferences.ts';
import { preferences } from './preferences.ts';
import type { EnvironmentProxy, RoutedTest, ShownRoute } from './proxies.ts';
import type { NeededSecret, RefreshReport, RequestResult } from './requests.ts';
import type { ProfileInfo, ProfileList, SettingsReport } from './settings.ts';
import type { Compaction, HealthReport, Space } from './space.ts';
import type { AuthorityInfo, ExchangedHeaders, NearTwin, RunInfo } from './traffic.ts';
import { type LocalProxyInfo, TRAFFIC_LIMIT, type TrafficPage } from './traffic.ts';
import { EXPORT_FORMAT_IDS, type TransferReport } from './transfer.ts';

/** One call: a schema for its input, and the types of its result and of its progress reports. */
interface Call<Schema, Output, Report> {
  schema: Schema;
  types?: { output: Output; report: Report };
}

function call<Output, Report = never>() {
  return <Shape extends z.ZodRawShape>(
    shape: Shape,
  ): Call<z.ZodObject<Shape, z.core.$strict>, Output, Report> => ({
    schema: z.strictObject(shape),
  });
}

const cache = z.string();
const id = z.string();
const filter = z.string();
const natural = z.int().nonnegative();
const pretty = z.boolean();
const pem = z.string().includes('-----BEGIN ');

const sort = z.object({
  by: z.enum(['expiresAt', 'status', 'url', 'contentType', 'size', 'storedAt', 'hits']),
  descending: z.boolean(),
});

/** Entries picked one by one, or all that match a filter. An empty filter matches everything. */
const selection = z.union([z.strictObject({ ids: z.array(id) }), z.strictObject({ filter })]);

const response = z.strictObject({ id, version: natural.optional() });

/** How one request is sent. Certificates and keys are PEM text, so that a call cannot name a file. */
const sendOptions = z
  .strictObject({
    credentials: z.strictObject({ name: z.string(), password: z.string() }),
    certificate: z.strictObject({ key: pem, cert: pem, passphrase: z.string().optional() }),
    caCerts: pem,
    verifyTls: z.boolean(),
    http2: z.boolean(),
    followRedirects: z.boolean(),
    followAllRedirects: z.boolean(),
    forwardAuthorizationHeaders: z.boolean(),
    maxRedirects: natural,
    timeoutMs: natural,
    retries: natural,
    ignoreEtag: z.boolean(),
  })
  .partial();

const proxyInfo = z.strictObject({
  type: z.enum(PROXY_TYPES),
  host: z.string().min(1),
  port: z.int().min(1).max(65_535),
  remoteDns: z.boolean().optional(),
  user: z.string().optional(),
  password: z.string().optional(),
});

/** Names a password that the caller does not hold. */
const passwordSource = z.union([
  z.strictObject({ profile: z.string() }),
  z.strictObject({ environment: z.enum(['http', 'https']) }),
]);

const proxyChoice = z.discriminatedUnion('from', [
  z.strictObject({ from: z.literal('direct') }),
  z.strictObject({ from: z.literal('settings') }),
  z.strictObject({ from: z.literal('environment') }),
  z.strictObject({ from: z.literal('profile'), name: z.string() }),
  z.strictObject({ from: z.literal('fields'), proxy: proxyInfo, passwordOf: passwordSource.optional() }),
]);

export type PasswordSource = z.infer<typeof passwordSource>;
export type ProxyChoice = z.infer<typeof proxyChoice>;
export type SendOptions = z.infer<typeof sendOptions>;
export type Sort = z.infer<typeof sort>;
export type Selection = z.infer<typeof selection>;

/** Everything that a window or a command can ask of the inspector. */
export const CALLS = {
  session: call<Session>()({}),
  /** Without `create`, a missing file is an error. */
  openCache: call<CacheInfo>()({ location: z.string().min(1), create: z.boolean() }),
  /** Other tools' caches in their usual places. None is opened. */
  discover: call<FoundCache[]>()({}),
  /** Starts the demo's origin, fills a cache of its own from it, and opens that cache. */
  openDemo: call<CacheInfo>()({}),
  /** Also stops the reading of another tool's cache. */
  closeCache: call<null>()({ cache }),
  /** Reads another tool's cache again. */
  reindex: call<CacheInfo>()({ cache }),
  /** Holds until the cache is closed. */
  allowChanges: call<CacheInfo>()({ cache, allow: z.boolean() }),
  /** Cheap enough to ask several times a second. */
  pulse: call<Pulse>()({ cache }),

  /** Progress is reported only by slow filters: those that search the URLs, or read headers or bodies. */
  list: call<EntryPage, ListProgress>()({
    cache,
    filter,
    sort,
    offset: natural,
    limit: natural.max(10_000),
    reveal: z.boolean().optional(),
  }),
  /** The ids of a run of rows, for a selection that reaches past the rows on screen. */
  listIds: call<string[]>()({ cache, filter, sort, offset: natural, limit: natural }),
  measure: call<{ count: number; bytes: number }>()({ cache, selection }),
  /** The hosts with the most entries first. */
  hosts: call<Share[]>()({ cache }),
  overview: call<Overview>()({ cache }),
  /** The first `limit` chains with a hop that matches, loops foremost. */
  redirects: call<{ chains: RedirectChain[]; total: number }>()({ cache, filter, limit: natural }),
  /** What takes the space: the hosts or the packages, or else what is within one of their branches. */
  branches: call<Branches>()({ cache, within: z.string().nullable() }),
  /** Masked, in this order, and at most 100,000. */
  urls: call<string[]>()({ cache, selection, sort }),
  entry: call<EntryDetail>()({ cache, id, reveal: z.boolean(), shell: z.enum(['posix', 'cmd']).optional() }),
  /** Without a version, it is the entry's current response. */
  compare: call<ResponseDiff>()({ cache, before: response, after: response }),
  /** Puts another response in an entry's place, until it is restored or deleted. What is left out stays. */
  edit: call<Change>()({
    cache,
    id,
    status: z.int().optional(),
    /** All of them. A masked value stays as it was, and the length and the coding follow from the body. */
    headers: z.array(z.tuple([z.string(), z.string()])).optional(),
    /** Without any content-coding. */
    body: z.union([z.strictObject({ text: z.string() }), z.strictObject({ base64: z.string() })]).optional(),
  }),

  bodyInfo: call<BodyInfo>()({ cache, id }),
  bodyText: call<TextPage>()({ cache, id, pretty, page: natural }),
  /** Decoded bytes, in base64. */
  bodyBytes: call<string>()({ cache, id, offset: natural, length: natural.max(16 * 1024 * 1024) }),
  /** Looks for plain text, in any letter case, on every page. */
  bodySearch: call<BodyMatches>()({ cache, id, pretty, text: z.string().min(1) }),
  /** The elements of an HTML or XML body that a CSS selector matches. */
  bodySelect: call<SelectorMatches>()({ cache, id, selector: z.string().min(1).max(2000) }),

  /** Makes entries stale now, or sets when they expire. Bodies and validators stay. */
  expire: call<Change, Progress>()({ cache, selection, at: z.int().optional() }),
  remove: call<Change, Progress>()({ cache, selection }),
  /** Without a token, it takes back the last change that any process has made. */
  undo: call<Undone>()({ cache, token: z.string().optional() }),
  lastChange: call<UndoableChange | null>()({ cache }),
  /** The current response first, and then the one that it replaced, and so on. */
  history: call<EntryVersion[]>()({ cache, id }),
  /** Without a version, each entry goes back to the response that it had before. One that has none is not counted. */
  restore: call<Change, Progress>()({ cache, selection, version: natural.optional() }),
  nuke: call<{ count: number; freedBytes: number }>()({ cache }),

  /** `null` for a cache that is not a file of our own. */
  space: call<Space | null>()({ cache }),
  /** Counts the entries that were not so already. */
  pin: call<{ count: number }>()({ cache, selection, pinned: z.boolean() }),
  /** Also drops what was kept for `undo`. */
  compact: call<Compaction>()({ cache }),

  /** These four work on a file that may not open. `examine` reads every entry, and changes none. */
  examine: call<HealthReport>()({ cache }),
  /** Tells damage from other causes of the `failure` of an earlier call. */
  isDamaged: call<boolean>()({ cache, failure: z.string() }),
  /** Copies the sound entries into a new cache, by default beside this one. */
  salvage: call<{ count: number; path: string }>()({ cache, to: z.string().optional() }),
  /** Puts an empty cache in the place of a damaged one, and gives the old file's new path. */
  setAside: call<string | null>()({ cache }),
  /** The same, and with `salvage` the new cache gets what is readable in the old one. */
  recover: call<{ count: number; damagedPath: string | null }>()({ cache, salvage: z.boolean() }),
  /** Copies from the cache at the location `from`. When it is cancelled, it reports what it has copied. */
  importCache: call<TransferReport, Progress>()({ cache, from: z.string().min(1), selection }),
  /** When it is cancelled or fails, it leaves nothing at `path`. */
  exportEntries: call<TransferReport, Progress>()({
    cache,
    selection,
    format: z.enum(EXPORT_FORMAT_IDS),
    path: z.string().min(1),
    reveal: z.boolean(),
    overwrite: z.boolean(),
  }),

  /** Asks the origin again, without following redirects. `revalidate` sends the stored validators. */
  refresh: call<RefreshReport, Progress>()({
    cache,
    selection,
    how: z.enum(['revalidate', 'refetch']),
    /** Each is sent to its own origin alone, and is not kept. */
    secrets: z.array(z.strictObject({ origin: z.string(), name: z.string(), value: z.string() })).optional(),
  }),
  /** What `refresh` has to be given for these entries. */
  neededSecrets: call<NeededSecret[]>()({ cache, selection }),
  request: call<RequestResult>()({
    cache,
    method: z.string(),
    url: z.string(),
    headers: z.array(z.tuple([z.string(), z.string()])),
    body: z.string().optional(),
    mode: z.enum(Object.keys(CACHE_MODES) as CacheMode[]),
    options: sendOptions.optional(),
  }),

  /** The newest `limit` of the requests logged after `afterId`. */
  traffic: call<TrafficPage>()({ cache, afterId: natural, limit: natural.max(TRAFFIC_LIMIT) }),
  /** Masked. `null` if they were not logged, as in a burst of hits. */
  trafficHeaders: call<ExchangedHeaders | null>()({ cache, id: natural }),
  /** The runs that have requests in the log, the latest first. */
  runs: call<RunInfo[]>()({ cache }),
  /** For the latest miss of this URL, or else for a plain request. */
  nearTwin: call<NearTwin | null>()({ cache, url: z.string() }),
  clearTraffic: call<null>()({ cache }),
  /** Makes it if there is none. */
  authority: call<AuthorityInfo>()({ renew: z.boolean() }),
  localProxy: call<LocalProxyInfo | null>()({}),
  /** Port 0 takes any free port, and an `origin` makes it a reverse proxy. */
  startLocalProxy: call<LocalProxyInfo>()({
    cache,
    port: natural.max(65_535),
    origin: z.string().optional(),
    shared: z.boolean(),
    /** Read and cache https, with the authority in the home folder. */
    https: z.boolean().optional(),
    /** Only the command line may name an address. */
    host: z.string().optional(),
    password: z.string().optional(),
  }),
  stopLocalProxy: call<null>()({}),

  settings: call<SettingsReport>()({}),
  /** The value is checked as one in the file would be, so text will do for any simple type. */
  changeSetting: call<SettingsReport>()({ name: z.string(), value: z.unknown() }),
  preferences: call<Preferences>()({}),
  savePreference: call<null>()({ name: preferences.keyof(), value: z.unknown() }),
  resetSetting: call<SettingsReport>()({ name: z.string() }),
  /** Puts a rule before all others, in place of any with its pattern. */
  addRule: call<SettingsReport>()({
    pattern: z.string(),
    mode: z.enum(Object.keys(RULE_MODES) as Rule['mode'][]),
    maxAge: z.number().optional(),
    ignoreParams: z.array(z.string()).optional(),
    ignoreCookies: z.array(z.string()).optional(),
    badText: z.string().optional(),
    /** A URL that it is meant for. It keeps what the rule that had this URL ignores. */
    url: z.string().optional(),
  }),
  /** Has the rule for a URL ignore more, or adds one for its host that does no more than that. Gives its pattern. */
  ignoreInRule: call<{ pattern: string; settings: SettingsReport }>()({
    url: z.string(),
    ignoreParams: z.array(z.string()).optional(),
    ignoreCookies: z.array(z.string()).optional(),
  }),

  /** Also starts a probe, if the user has set a URL and one is due. */
  connection: call<ConnectionReport>()({}),
  allowances: call<Allowance[]>()({ cache }),

  profiles: call<ProfileList>()({}),
  /** Takes the name in any letter case. */
  profile: call<ProfileInfo>()({ name: z.string() }),
  /** The input is a ProfileDraft. */
  saveProfile: call<ProfileList>()({
    name: z.string(),
    replaces: z.string().optional(),
    proxy: proxyInfo,
    bypass: z.string(),
    savePasswordInFile: z.boolean(),
  }),
  removeProfile: call<ProfileList>()({ name: z.string() }),
  /** Takes `environment` and `direct` too. */
  activateProfile: call<ProfileList>()({ name: z.string() }),

  /** Reports the test so far after each step. A profile is tested whatever its bypass list says. */
  testProxy: call<RoutedTest, RoutedTest>()({
    via: proxyChoice,
    target: z.string(),
    timeoutMs: z.int().min(1).max(600_000).optional(),
    caCerts: z.array(pem).optional(),
  }),
  /** The route that the active settings give a URL. */
  route: call<ShownRoute>()({ url: z.string() }),
  environmentProxies: call<EnvironmentProxy[]>()({}),
  /** `format` is the id of one of SNIPPETS. */
  proxySnippet: call<string>()({
    proxy: proxyInfo,
    passwordOf: passwordSource.optional(),
    bypass: z.string(),
    format: z.string(),
    reveal: z.boolean(),
  }),
};

type Calls = typeof CALLS;
export type CallName = keyof Calls;
export type Input<Name extends CallName> = z.infer<Calls[Name]['schema']>;
export type Output<Name extends CallName> = NonNullable<Calls[Name]['types']>['output'];
export type Report<Name extends CallName> = NonNullable<Calls[Name]['types']>['report'];

export interface CallOptions<Reported = unknown> {
  signal?: AbortSignal;
  onProgress?: (report: Reported) => void;
}

/** The inspector as its callers see it. A call that fails rejects with a CachescopeError. */
export type Inspect = <Name extends CallName>(
  name: Name,
  input: Input<Name>,
  options?: CallOptions<Report<Name>>,
) => Promise<Output<Name>>;

/** The same, as a carrier sees it: nothing about the call has been checked yet. */
export type Relay = (name: string, input: unknown, options?: CallOptions) => Promise<unknown>;
