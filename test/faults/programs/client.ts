// Requests URLs, and prints what became of each.
import { Http } from '../../../main/settings/http.ts';
import { connect } from '../../../main/store/sqlite/driver.ts';

const NOBODY = 65534;
const [{ options, urls, inParallel, withoutPrivileges, startAtMs = 0 }] = process.argv
  .slice(2)
  .map((arg) => JSON.parse(arg));

const warnings: string[] = [];
process.on('warning', ({ message }) => warnings.push(message));

async function request(http: Http, url: string) {
  try {
    const response = await http.request(url);
    return { cache: response.cache, text: response.text(), notes: response.notes };
  } catch (error) {
    return { code: error.code, message: error.message };
  }
}

if (withoutPrivileges && process.getuid?.() === 0) {
  // File modes do not bind root. What is loaded on first use is loaded now, while the code can be read.
  connect(':memory:').close();
  const warm = new Http();
  await request(warm, urls[0]);
  await warm.close();
  process.setgid(NOBODY);
  process.setuid(NOBODY);
}

await new Promise((resolve) => setTimeout(resolve, Math.max(0, startAtMs - Date.now())));
const http = new Http(options);
const results = [];
for (const url of urls) results.push(inParallel ? request(http, url) : await request(http, url));
const outcomes = await Promise.all(results);
await http.close();
await new Promise(setImmediate);
console.log(JSON.stringify({ outcomes, warnings, peakBytes: process.resourceUsage().maxRSS * 1024 }));
