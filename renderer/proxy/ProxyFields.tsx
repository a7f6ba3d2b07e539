import { MonitorCog, SquareTerminal, X } from 'lucide-react';
import type { ChangeEvent, ReactNode } from 'react';
import { parseHttpUrl } from '../../shared/urls.ts';
import { desktop, inspect } from '../inspector/inspect.ts';
import { Button, IconButton } from '../ui/Button.tsx';
import { runJob, showToast } from '../ui/toasts.tsx';
import { type Draft, draftOf, KINDS } from './draft.ts';
import { PasteBox } from './PasteBox.tsx';

interface FieldsProps {
  draft: Draft;
  /** The environment and the system can choose a proxy by it. It may be empty. */
  target: string;
  onChange(draft: Draft): void;
}

function TakeButtons({ draft, target, onChange }: FieldsProps): ReactNode {
  async function takeEnvironment(): Promise<void> {
    const all = await runJob('Reading the environment…', () => inspect('environmentProxies', {}));
    if (all === undefined) return;
    const found = all.find(({ scheme }) => target.startsWith(`${scheme}:`)) ?? all[0];
    if (found === undefined) return void showToast('note', 'The environment names no proxy.');
    const passwordOf = found.hasPassword ? { environment: found.scheme } : undefined;
    onChange(draftOf(found.proxy, draft.bypass, passwordOf));
  }

  async function takeSystem(): Promise<void> {
    if (target === '')
      return void showToast('note', 'Give a target first: the system chooses a proxy by URL.');
    const proxy = await runJob('Asking the system…', async () =>
      desktop?.systemProxy(parseHttpUrl(target).href),
    );
    if (proxy === null) showToast('note', 'The system connects to this target directly.');
    if (proxy) onChange(draftOf(proxy, draft.bypass));
  }

  return (
    <>
      <Button icon={SquareTerminal} onClick={takeEnvironment}>
        From environment
      </Button>
      {desktop && (
        <Button icon={MonitorCog} onClick={takeSystem}>
          From system
        </Button>
      )}
    </>
  );
}

export function ProxyFields(props: FieldsProps): ReactNode {
  const { draft, onChange } = props;
  const bind = (
    field: Exclude<keyof Draft, 'passwordOf'>,
  ): { value: string; spellCheck: false; onChange(event: ChangeEvent<{ value: string }>): void } => ({
    value: draft[field],
    spellCheck: false,
    onChange: ({ target }) => onChange({ ...draft, [field]: target.value }),
  });

  return (
    <>
      <div className="proxy-sources">
        <PasteBox onProxy={(proxy) => onChange(draftOf(proxy, draft.bypass))} />
        <TakeButtons {...props} />
      </div>
      <div className="proxy-fields">
        <label className="labelled">
          <span className="caption">Type</span>
          <select className="field" {...bind('kind')}>
            {Object.entries(KINDS).map(([kind, label]) => (
              <option key={kind} value={kind}>
                {label}
              </option>
            ))}
          </select>
        </label>
        <div className="proxy-address">
          <label className="labelled grow">
            <span className="caption">Host</span>
            <input className="field mono" required {...bind('host')} />
          </label>
          <label className="labelled">
            <span className="caption">Port</span>
            <input className="field mono" inputMode="numeric" {...bind('port')} />
          </label>
        </div>
        <label className="labelled">
          <span className="caption">User</span>
          <input className="field mono" autoComplete="off" {...bind('user')} />
        </label>
        <div className="proxy-password">
          <label className="labelled grow">
            <span className="caption">Password</span>
            <input
              className="field mono"
              type="password"
              autoComplete="new-password"
              placeholder={
                draft.passwordOf && ('profile' in draft.passwordOf ? 'As saved' : 'The environment’s')
              }
              {...bind('password')}
            />
          </label>
          {draft.passwordOf && (
            <IconButton
              icon={X}
              label="Use no password"
              onClick={() => onChange({ ...draft, password: '', passwordOf: undefined })}
            />
          )}
        </div>
        <label className="labelled">
          <span className="caption">Bypass for</span>
          <input className="field mono" placeholder="Hosts, as in no_proxy" {...bind('bypass')} />
        </label>
      </div>
    </>
  );
}
