import { shellQuote } from '../shell.ts';
import type { ProxyInfo } from './info.ts';
import { formatProxy } from './parse.ts';

interface Snippet {
  id: string;
  title: string;
  /** `bypass` is a no_proxy list, and may be empty. The password is masked unless `reveal` is set. */
  render(proxy: ProxyInfo, bypass: string, reveal: boolean): string;
}

/** PowerShell also ends a string at a typographic quote. */
function powerShellQuote(text: string): string {
  return `'${text.replace(/['‘’‚‛]/g, '$&$&')}'`;
}

function variables(url: string, bypass: string): [name: string, value: string][] {
  const all: [string, string][] = [
    ['http_proxy', url],
    ['https_proxy', url],
    ['no_proxy', bypass],
  ];
  return all.filter(([, value]) => value !== '');
}

function exportLine(name: string, value: string): string {
  return `export ${name}=${shellQuote(value)}`;
}

/** For tools that have no setting of their own for the list. */
function bypassLines(bypass: string): string[] {
  return bypass === '' ? [] : [exportLine('no_proxy', bypass)];
}

function snippet(id: string, title: string, lines: (url: string, bypass: string) => string[]): Snippet {
  const render: Snippet['render'] = (proxy, bypass, reveal) => {
    const entries = bypass.split(/[\s,;]+/).filter(Boolean);
    return lines(formatProxy(proxy, { reveal }), entries.join(',')).join('\n');
  };
  return { id, title, render };
}

/** Commands that make other tools use a proxy. All but PowerShell's are for a POSIX shell. */
export const SNIPPETS: readonly Snippet[] = [
  snippet('env', 'Environment variables', (url, bypass) =>
    variables(url, bypass).map(([name, value]) => exportLine(name, value)),
  ),
  snippet('powershell', 'PowerShell', (url, bypass) =>
    variables(url, bypass).map(([name, value]) => `$env:${name.toUpperCase()} = ${powerShellQuote(value)}`),
  ),
  snippet('curl', 'curl', (url, bypass) => [
    `curl --proxy ${shellQuote(url)}${bypass && ` --noproxy ${shellQuote(bypass)}`}`,
  ]),
  snippet('npm', 'npm', (url, bypass) => [
    `npm config set proxy ${shellQuote(url)}`,
    `npm config set https-proxy ${shellQuote(url)}`,
    ...(bypass === '' ? [] : [`npm config set noproxy ${shellQuote(bypass)}`]),
  ]),
  snippet('pip', 'pip', (url, bypass) => [
    `pip config set global.proxy ${shellQuote(url)}`,
    ...bypassLines(bypass),
  ]),
  snippet('git', 'git', (url, bypass) => [
    `git config --global http.proxy ${shellQuote(url)}`,
    ...bypassLines(bypass),
  ]),
];
