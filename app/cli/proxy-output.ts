import type { RoutedTest, ShownRoute } from '../../shared/contract/proxies.ts';
import { formatMs } from '../../shared/format.ts';
import { oneLine } from '../../shared/printable.ts';
import type { ProxyInfo } from '../../shared/proxy/info.ts';
import { formatProxy } from '../../shared/proxy/parse.ts';
import {
  type CertificateInfo,
  type ProxyTest,
  STEP_TITLES,
  type TestStep,
  type TranscriptLine,
  totalMs,
} from '../../shared/proxy/test-result.ts';
import { MASK } from '../../shared/secrets.ts';
import { type Column, table } from './table.ts';
import { showStatus, styled } from './terminal.ts';

const TITLE_WIDTH = Math.max(...Object.values(STEP_TITLES).map((title) => title.length));
const WATERFALL_WIDTH = 40;
const DIRECTION_MARKS: Record<TranscriptLine['direction'], string> = { sent: '>', received: '<', note: '*' };

/** The route's proxy, with a mask where it has a password. */
export function maskedProxy({ proxy, hasPassword }: ShownRoute): ProxyInfo | null {
  return proxy && hasPassword ? { ...proxy, password: MASK } : proxy;
}

export function routeName(proxy: ProxyInfo | null): string {
  return proxy === null ? 'direct' : formatProxy(proxy);
}

function stepLine({ step, ok, ms, detail }: TestStep): string {
  const mark = ok ? styled('green', 'ok  ') : styled('red', 'FAIL');
  return `  ${mark}  ${STEP_TITLES[step].padEnd(TITLE_WIDTH)}  ${formatMs(ms).padStart(8)}  ${oneLine(detail)}`;
}

function waterfallLines(test: ProxyTest): string[] {
  if (test.steps.length < 2) return [];
  const cellOf = (ms: number): number => Math.round((ms / (totalMs(test) || 1)) * WATERFALL_WIDTH);
  return test.steps.map(({ step, ok, startMs, ms }) => {
    const start = Math.min(cellOf(startMs), WATERFALL_WIDTH - 1);
    const end = Math.max(cellOf(startMs + ms), start + 1);
    const bar = styled(ok ? 'green' : 'red', '█'.repeat(end - start));
    const track = `${'·'.repeat(start)}${bar}${'·'.repeat(WATERFALL_WIDTH - end)}`;
    return `        ${STEP_TITLES[step].padEnd(TITLE_WIDTH)}  ${track}`;
  });
}

/** The proxy as it should have been given, where another protocol answers on its port. */
function correctedUrl(proxy: ProxyInfo | null, { diagnosis }: ProxyTest): string | null {
  return proxy && diagnosis?.correction ? formatProxy({ ...proxy, ...diagnosis.correction }) : null;
}

function verdictLines(proxy: ProxyInfo | null, test: ProxyTest): string[] {
  const { diagnosis, response } = test;
  if (diagnosis === null) {
    const answer = oneLine(`${response?.status} ${response?.statusText}`.trim());
    return [`${styled('green', 'It works:')} ${answer} in ${formatMs(totalMs(test))}.`];
  }
  const corrected = correctedUrl(proxy, test);
  return [
    `${styled('red', 'Problem:')} ${oneLine(diagnosis.problem)}`,
    `${styled('bold', 'Remedy:')}  ${oneLine(diagnosis.remedy)}`,
    ...(corrected === null ? [] : [`${styled('bold', 'Use:')}     ${corrected}`]),
  ];
}

function certificateLine({ subject, issuer, validTo }: CertificateInfo): string {
  return `${subject}, issued by ${issuer}, valid until ${new Date(validTo).toISOString().slice(0, 10)}`;
}

function section(title: string, lines: string[]): string[] {
  return lines.length === 0 ? [] : [styled('dim', title), ...lines.map((line) => `  ${oneLine(line)}`)];
}

/** What follows the steps, once the test has ended. */
export function resultLines(proxy: ProxyInfo | null, test: ProxyTest, verbose: boolean): string[] {
  const announced = test.announced.map(([name, value]) => `${name}: ${value}`);
  const transcript = test.transcript.flatMap(({ direction, text }) =>
    text.split('\n').map((line) => `${DIRECTION_MARKS[direction]} ${line}`),
  );
  return [
    waterfallLines(test),
    verbose ? section('Transcript', transcript) : [],
    verbose ? section('Certificates', test.certificates.map(certificateLine)) : [],
    section('The proxy announces itself', announced),
    verdictLines(proxy, test),
  ].flatMap((lines) => (lines.length === 0 ? [] : ['', ...lines]));
}

/** Prints each step once, as it ends. The one that is running shows on the status line. */
export function stepPrinter(): (soFar: ProxyTest) => void {
  let printedCount = 0;
  return ({ steps }) => {
    for (const step of steps.slice(printedCount)) {
      showStatus(step.ok === null ? `  …     ${STEP_TITLES[step.step]}` : '');
      if (step.ok === null) return;
      process.stdout.write(`${stepLine(step)}\n`);
      printedCount++;
    }
  };
}

interface TestJson extends ProxyTest {
  proxy: string | null;
  corrected: string | null;
}

export function testJson({ route, test }: RoutedTest): TestJson {
  const proxy = maskedProxy(route);
  return { ...test, proxy: proxy && formatProxy(proxy), corrected: correctedUrl(proxy, test) };
}

/** A profile that could not be tested has a problem and no steps. */
export interface ProfileOutcome extends Partial<TestJson> {
  name: string;
  ok: boolean;
  problem: string | null;
}

const PROFILE_COLUMNS: Column<ProfileOutcome>[] = [
  { title: 'PROFILE', text: ({ name }) => name },
  { title: 'RESULT', text: ({ ok }) => (ok ? 'ok' : 'FAIL'), style: ({ ok }) => (ok ? 'green' : 'red') },
  { title: 'TIME', text: ({ steps }) => (steps ? formatMs(totalMs({ steps })) : null), alignRight: true },
  { title: 'PROXY', text: ({ proxy }) => proxy ?? null, elastic: true },
];

export function profileLines(outcomes: ProfileOutcome[]): string[] {
  const problems = outcomes.flatMap(({ name, problem, diagnosis }) =>
    problem === null ? [] : ['', oneLine(`${name}: ${problem} ${diagnosis?.remedy ?? ''}`.trim())],
  );
  return [...table(PROFILE_COLUMNS, outcomes), ...problems];
}
