import { readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { PORT_VARIABLE } from '../../../shared/proxy/run-proxy.ts';
import { certificatesIn } from '../../client/transport/pem.ts';
import { decodeText } from '../../content/charset.ts';
import { javaOptions, trustStoreOf } from './java.ts';
import type { Trust } from './trust.ts';
import { BUNDLE_VARIABLES, everyBundle, NODE_VARIABLE } from './trust.ts';

const PROXY_VARIABLES = [
  'http_proxy',
  'https_proxy',
  'npm_config_proxy',
  'npm_config_https_proxy',
  'pip_proxy',
];
/** Each of these would lead some requests past the proxy. */
const DETOURS = /^(?:all_proxy|network_proxy_\w+)$/i;

interface Routing {
  proxy: URL;
  /** The run's own authority, as PEM. */
  certificate: string;
  trust: Trust;
  /** Takes the files that the variables name. None holds a key. */
  folder: string;
  /** The path of the script that routes Node's clients, which follow no variable. */
  nodePreload: string;
}

/** `env`, with what sends a program's requests to the proxy and makes it trust the proxy. The user's own values stay in force. */
export function routedEnvironment(env: NodeJS.ProcessEnv, routing: Routing): NodeJS.ProcessEnv {
  const { proxy, certificate, trust, folder, nodePreload } = routing;
  const save = (name: string, content: string | Buffer): string => {
    writeFileSync(join(folder, name), content, { mode: 0o600 });
    return join(folder, name);
  };
  const after = (name: string, words: string): string => [env[name], words].filter(Boolean).join(' ');

  // Tools fall back on each other's variables, so one that has none of its own gets them all.
  const usual = certificatesIn(certificate + everyBundle(trust).join(''));
  const bundle = save('ca-bundle.pem', usual.join(''));
  const bundleFor = (name: string): string =>
    trust.given.has(name) ? save(`${name}.pem`, certificate + trust.given.get(name)) : bundle;

  const ours: NodeJS.ProcessEnv = {
    ...Object.fromEntries(
      PROXY_VARIABLES.flatMap((name) => [name, name.toUpperCase()]).map((name) => [name, proxy.origin]),
    ),
    ...Object.fromEntries(BUNDLE_VARIABLES.map((name) => [name, bundleFor(name)])),
    no_proxy: '',
    NO_PROXY: '',
    // npm takes an empty variable for none, and then reads its own file.
    npm_config_noproxy: 'none.invalid',
    [NODE_VARIABLE]: save('node.pem', certificate + (trust.given.get(NODE_VARIABLE) ?? '')),
    [PORT_VARIABLE]: proxy.port,
    NODE_OPTIONS: after('NODE_OPTIONS', `--require ${JSON.stringify(nodePreload)}`),
    JAVA_TOOL_OPTIONS: after('JAVA_TOOL_OPTIONS', javaOptions(proxy, save('java.jks', trustStoreOf(usual)))),
    WGETRC: save('wgetrc', wgetConfig(env, proxy, bundle)),
    ...gitConfig(env, { 'http.proxy': proxy.origin, 'http.schannelUseSSLCAInfo': 'true' }),
  };
  // On Windows, and for npm, a name in another letter case is the same variable.
  const taken = new Set(Object.keys(ours).map((name) => name.toLowerCase()));
  const kept = Object.entries(env).filter(([name]) => !taken.has(name.toLowerCase()) && !DETOURS.test(name));
  return { ...Object.fromEntries(kept), ...ours };
}

/** wget reads its authorities from no variable. A later line beats an earlier one. */
function wgetConfig(env: NodeJS.ProcessEnv, { origin }: URL, bundle: string): string {
  const lines = [
    `ca_certificate = ${bundle}`,
    'use_proxy = on',
    `http_proxy = ${origin}`,
    `https_proxy = ${origin}`,
    'no_proxy =',
  ];
  let own = '';
  try {
    own = decodeText(readFileSync(env.WGETRC || join(env.HOME ?? homedir(), '.wgetrc')), undefined);
  } catch {
    // Most people have none.
  }
  return `${own}\n${lines.join('\n')}\n`;
}

/** git's own files beat the usual variables, and these beat its files. */
function gitConfig(env: NodeJS.ProcessEnv, settings: Record<string, string>): NodeJS.ProcessEnv {
  const first = Number(env.GIT_CONFIG_COUNT) || 0;
  const pairs = Object.entries(settings).flatMap(([key, value], index) => [
    [`GIT_CONFIG_KEY_${first + index}`, key],
    [`GIT_CONFIG_VALUE_${first + index}`, value],
  ]);
  return { ...Object.fromEntries(pairs), GIT_CONFIG_COUNT: String(first + pairs.length / 2) };
}
