import { type ReactNode, useState } from 'react';
import { formatDuration } from '../../shared/format.ts';
import { RULE_MODES, type Rule, ruleFor, withoutParams } from '../../shared/rules.ts';
import { RULE_TABLE } from '../../shared/settings/tables.ts';
import { isHttp } from '../../shared/urls.ts';
import type { EditorProps } from './TableEditor.tsx';
import { type Column, TableEditor } from './TableEditor.tsx';

const { fields } = RULE_TABLE;
const MODE_LABELS: Record<Rule['mode'], string> = {
  http: 'HTTP rules',
  aggressive: 'Aggressive',
  never: 'Never store',
  default: 'As asked',
};

const COLUMNS: Column[] = [
  { key: 'pattern', title: 'URL pattern', type: fields.pattern, placeholder: 'example.org/docs/*' },
  { key: 'mode', title: 'Caching', type: fields.mode, labels: MODE_LABELS },
  {
    key: 'maxAge',
    title: 'Max age',
    type: fields.maxAge,
    placeholder: 'Default',
    appliesTo: ({ mode }) => mode === 'aggressive',
  },
  { key: 'ignoreParams', title: 'Ignored parameters', type: fields.ignoreParams, placeholder: 'None' },
  { key: 'ignoreCookies', title: 'Ignored cookies', type: fields.ignoreCookies, placeholder: 'None' },
  { key: 'badText', title: 'Text of a bad page', type: fields.badText, placeholder: 'None' },
];

function tryUrl(rules: readonly Rule[], text: string): { index?: number; verdict: string } {
  if (text === '') return { verdict: '' };
  const url = URL.parse(text.includes('://') ? text : `https://${text}`);
  if (url === null || !isHttp(url)) return { verdict: 'Give an http or https URL.' };
  const rule = ruleFor(rules, url);
  if (rule === undefined) return { verdict: 'No rule matches.' };

  const index = rules.indexOf(rule);
  const effect =
    rule.mode === 'aggressive' && rule.maxAge !== undefined
      ? `Keep responses for ${formatDuration(rule.maxAge * 1000)}, whatever their headers say.`
      : RULE_MODES[rule.mode];
  const key = withoutParams(url, rule.ignoreParams ?? []);
  const naming = key === url.href || rule.mode === 'never' ? '' : ` It is looked up as ${key}`;
  return { index, verdict: `Rule ${index + 1} matches: ${effect}${naming}` };
}

export function RulesEditor(props: EditorProps): ReactNode {
  const [text, setText] = useState('');
  const rules = RULE_TABLE.parse(props.value) ?? [];
  const { index, verdict } = tryUrl(rules, text.trim());
  return (
    <>
      <TableEditor
        {...props}
        isStacked
        noun="rule"
        columns={COLUMNS}
        blank={{ mode: 'aggressive' }}
        markedIndex={index}
      />
      {rules.length > 0 && (
        <div className="rule-trial">
          <label className="row">
            Try a URL
            <input
              className="field grow"
              value={text}
              placeholder="Nothing is sent"
              spellCheck={false}
              onChange={({ target }) => setText(target.value)}
            />
          </label>
          <output className="muted">{verdict}</output>
        </div>
      )}
    </>
  );
}
