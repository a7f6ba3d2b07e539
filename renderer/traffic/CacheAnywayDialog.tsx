import { type ReactNode, useState } from 'react';
import type { TrafficRow } from '../../shared/contract/traffic.ts';
import { formatDuration } from '../../shared/format.ts';
import type { ReasonCode } from '../../shared/reasons.ts';
import { ruleFor } from '../../shared/rules.ts';
import { addRule } from '../settings/add-rule.ts';
import { Segmented } from '../ui/Button.tsx';
import { closeDialog, Dialog } from '../ui/Dialog.tsx';
import { LineToCopy } from '../ui/LineToCopy.tsx';
import { Notice } from '../ui/states.tsx';
import { copyText } from '../ui/toasts.tsx';
import { rulesOption } from './TwinRemedy.tsx';

/** What stands in the way of a hit, and gives way to a rule. */
const OVERRULED: readonly (ReasonCode | undefined)[] = [
  'stale',
  'response-no-cache',
  'response-no-store',
  'no-lifetime',
  'for-revalidation',
  'vary-star',
  'rule-never',
  'kept-against-headers',
];

const AGES = [60, 600, 3600, 86_400, 604_800].map((value) => ({
  value,
  label: formatDuration(value * 1000),
}));

export function wouldRuleHelp({ method, status = 0, url, reason, forwarded, storage }: TrafficRow): boolean {
  const isKeepable = method === 'GET' && status >= 200 && status < 400 && URL.canParse(url);
  return isKeepable && [reason, forwarded, storage].some((why) => OVERRULED.includes(why?.code));
}

/** From the narrowest to the widest. None has the query, whose secrets the log has masked. */
function patternsFor({ origin, pathname }: URL): { value: string; label: string }[] {
  const folder = pathname.slice(0, pathname.lastIndexOf('/') + 1);
  return [
    { value: origin + pathname, label: 'This path' },
    ...(folder === '/' ? [] : [{ value: `${origin}${folder}*`, label: 'Its folder' }]),
    { value: `${origin}/*`, label: 'The whole host' },
  ];
}

export function CacheAnywayDialog({ row }: { row: TrafficRow }): ReactNode {
  const patterns = patternsFor(new URL(row.url));
  const [typed, setTyped] = useState(patterns[0]?.value ?? '');
  const [maxAge, setMaxAge] = useState(3600);
  const rule = { pattern: typed.trim(), mode: 'aggressive', maxAge } as const;
  const run = (): void => {
    closeDialog();
    if (row.ignoresRules) void copyText(rulesOption(rule), 'the option');
    else void addRule({ ...rule, url: row.url });
  };
  return (
    <Dialog
      title="Cache this anyway"
      description={`A rule keeps these responses for a set time, whatever their headers say.${row.ignoresRules ? '' : ' You can change it in Settings.'}`}
      submit={{
        label: row.ignoresRules ? 'Copy the option' : 'Add rule',
        disabled: rule.pattern === '',
        run,
      }}
    >
      <div className="traffic-rule">
        <label className="labelled">
          URLs that match
          <input
            className="field mono"
            spellCheck={false}
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
        </label>
        <Segmented label="Reach" options={patterns} value={typed} onChange={setTyped} />
        <div className="labelled">
          Keep for
          <Segmented label="Keep for" options={AGES} value={maxAge} onChange={setMaxAge} />
        </div>
        {ruleFor([rule], row.url) === undefined && (
          <Notice tone="warn">This pattern does not match the request.</Notice>
        )}
        {row.ignoresRules && (
          <>
            <Notice tone="info">
              This program does not follow your rules. Make its client with <code>settings: true</code>, or
              give it this option:
            </Notice>
            <LineToCopy text={rulesOption(rule)} what="this line" />
          </>
        )}
      </div>
    </Dialog>
  );
}
