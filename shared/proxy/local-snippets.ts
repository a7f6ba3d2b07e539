import { shellQuote } from '../shell.ts';

interface LocalSnippet {
  id: 'curl' | 'python' | 'node';
  title: string;
  text: string;
}

const EXAMPLE = 'http://example.org/';

function snippets(curl: string[], python: string[], node: string[]): LocalSnippet[] {
  return [
    { id: 'curl', title: 'curl', text: curl.join('\n') },
    { id: 'python', title: 'Python', text: ['import urllib.request', ...python].join('\n') },
    { id: 'node', title: 'Node', text: node.join('\n') },
  ];
}

function forwardSnippets(url: string): LocalSnippet[] {
  const { hostname, port } = new URL(url);
  const proxy = JSON.stringify(url);
  const host = JSON.stringify(hostname.replace(/^\[|]$/g, ''));
  return snippets(
    [`curl -i --proxy ${shellQuote(url)} ${EXAMPLE}`],
    [
      `proxy = urllib.request.ProxyHandler({"http": ${proxy}, "https": ${proxy}})`,
      `print(urllib.request.build_opener(proxy).open("${EXAMPLE}").headers)`,
    ],
    // Not fetch, whose proxy agents may tunnel even plain http, and so pass the cache by.
    [
      'import { get } from "node:http";',
      `const proxy = { host: ${host}, port: ${port || 80} };`,
      `get({ ...proxy, path: "${EXAMPLE}" }, (response) => console.log(response.resume().headers));`,
    ],
  );
}

function httpsSnippets(url: string, certificate: string): LocalSnippet[] {
  const example = EXAMPLE.replace('http', 'https');
  const [proxy, file] = [url, certificate].map((text) => JSON.stringify(text));
  return snippets(
    [`curl -i --proxy ${shellQuote(url)} --cacert ${shellQuote(certificate)} ${example}`],
    [
      'import ssl',
      `proxy = urllib.request.ProxyHandler({"http": ${proxy}, "https": ${proxy}})`,
      `trust = urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=${file}))`,
      `print(urllib.request.build_opener(proxy, trust).open("${example}").headers)`,
    ],
    [
      'import { readFileSync } from "node:fs";',
      'import { fetch, ProxyAgent } from "undici";',
      `const dispatcher = new ProxyAgent({ uri: ${proxy}, requestTls: { ca: readFileSync(${file}) } });`,
      `console.log((await fetch("${example}", { dispatcher })).headers);`,
    ],
  );
}

function reverseSnippets(url: string): LocalSnippet[] {
  const { href } = new URL(url);
  return snippets(
    [`curl -i ${shellQuote(href)}`],
    [`print(urllib.request.urlopen(${JSON.stringify(href)}).headers)`],
    [`console.log((await fetch(${JSON.stringify(href)})).headers);`],
  );
}

/** Lines that send one request through the local proxy at `url`, which stands for `origin` if there is one. */
export function localSnippets({
  url,
  origin,
  certificate,
}: {
  url: string;
  origin?: string | null;
  certificate?: string;
}): LocalSnippet[] {
  if (origin) return reverseSnippets(url);
  return certificate === undefined ? forwardSnippets(url) : httpsSnippets(url, certificate);
}
