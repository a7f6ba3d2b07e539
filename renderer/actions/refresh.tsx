import type { ReactNode } from 'react';
import { useState } from 'react';
import type { Input } from '../../shared/contract/calls.ts';
import type { NeededSecret } from '../../shared/contract/requests.ts';
import { COMMANDS } from '../commands/commands.ts';
import { inspect } from '../inspector/inspect.ts';
import { refreshAnswers } from '../inspector/queries.ts';
import { askFirst, closeDialog, Dialog, showDialog } from '../ui/Dialog.tsx';
import { runJob } from '../ui/toasts.tsx';
import type { Target } from './changes.ts';
import { countEntries, noteOwnChange } from './changes.ts';
import { showRefreshReport } from './RefreshDialog.tsx';

/** A slip of the finger should not send more requests than this. */
const UNASKED_REQUESTS = 20;

type How = Input<'refresh'>['how'];

/** What the user has typed, until this page is closed or an origin refuses it. */
const typedSecrets = new Map<string, string>();

function keyOf({ origin, name }: NeededSecret): string {
  return `${origin} ${name.toLowerCase()}`;
}

async function send({ cache, selection }: Target, how: How, needed: NeededSecret[]): Promise<void> {
  const secrets = needed.flatMap((secret) => {
    const value = typedSecrets.get(keyOf(secret));
    return value ? { origin: secret.origin, name: secret.name, value } : [];
  });
  const report = await runJob('Asking the origin…', (options) =>
    inspect('refresh', { cache: cache.id, selection, how, secrets }, options),
  );
  if (report === undefined || report.counts.failed > 0)
    for (const secret of needed) typedSecrets.delete(keyOf(secret));
  refreshAnswers();
  if (report === undefined) return;
  noteOwnChange(report.undo);
  showRefreshReport(cache, report);
}

function SecretsDialog({
  target,
  how,
  needed,
}: {
  target: Target;
  how: How;
  needed: NeededSecret[];
}): ReactNode {
  const [values, setValues] = useState(() => needed.map((secret) => typedSecrets.get(keyOf(secret)) ?? ''));
  const run = (): void => {
    for (const [index, secret] of needed.entries())
      typedSecrets.set(keyOf(secret), values[index]?.trim() ?? '');
    closeDialog();
    void send(target, how, needed);
  };
  return (
    <Dialog
      title={`${COMMANDS[how].title} ${countEntries(target.count)}`}
      description="The cache keeps no credentials. What you give goes to that origin alone, and stays in memory until this window closes."
      submit={{ label: COMMANDS[how].title, run }}
    >
      <div className="scroll stack secret-fields">
        {needed.map((secret, index) => (
          <label key={keyOf(secret)} className="labelled">
            <span>
              <code>{secret.name}</code>{' '}
              <span className="muted">
                for {secret.origin}, {countEntries(secret.count)}
              </span>
            </span>
            <input
              className="field mono"
              type="password"
              autoComplete="off"
              placeholder={
                secret.name.toLowerCase() === 'authorization'
                  ? 'The whole value, such as Bearer …'
                  : 'The whole value'
              }
              value={values[index]}
              onChange={({ target }) => setValues(values.with(index, target.value))}
            />
          </label>
        ))}
      </div>
    </Dialog>
  );
}

export async function refresh(target: Target, how: How): Promise<void> {
  const { cache, selection, count } = target;
  const needed = await runJob('Reading the entries…', ({ signal }) =>
    inspect('neededSecrets', { cache: cache.id, selection }, { signal }),
  );
  if (needed === undefined) return;
  const label = COMMANDS[how].title;
  const description = 'This sends one request for each entry. You can cancel at any point.';
  if (needed.some((secret) => !typedSecrets.get(keyOf(secret))))
    showDialog(<SecretsDialog target={target} how={how} needed={needed} />);
  else if (count <= UNASKED_REQUESTS) await send(target, how, needed);
  else
    askFirst({ title: `${label} ${countEntries(count)}?`, description, label }, () =>
      send(target, how, needed),
    );
}
