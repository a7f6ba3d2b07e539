import './local-proxy.css';
import { ChevronDown, ChevronUp, Copy } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { LocalProxyInfo } from '../../shared/contract/traffic.ts';
import { localSnippets } from '../../shared/proxy/local-snippets.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button, IconButton, Segmented } from '../ui/Button.tsx';
import { Checkbox } from '../ui/Checkbox.tsx';
import { Notice } from '../ui/states.tsx';
import { copyText } from '../ui/toasts.tsx';
import type { ProxyControl } from './use-proxy-control.ts';

const MODES = [
  { value: false, label: 'Forward' },
  { value: true, label: 'Reverse' },
];

function Fields({ control: { draft, edit } }: { control: ProxyControl }): ReactNode {
  return (
    <>
      <Segmented
        label="Mode"
        options={MODES}
        value={draft.isReverse}
        onChange={(isReverse) => edit({ isReverse })}
      />
      {draft.isReverse ? (
        <input
          className="field mono local-proxy-origin"
          aria-label="Origin"
          placeholder="https://api.example.org"
          spellCheck={false}
          value={draft.origin}
          onChange={({ target }) => edit({ origin: target.value })}
        />
      ) : (
        <>
          <Checkbox
            label="Read https"
            title="Decrypt and cache https, for programs that trust Cachescope’s certificate"
            checked={draft.https}
            onChange={(https) => edit({ https })}
          />
          <span className="grow truncate muted local-proxy-hint">
            {draft.https
              ? 'Programs must trust its certificate.'
              : 'Without it, https passes through uncached.'}
          </span>
        </>
      )}
      <label className="row">
        Port
        <input
          className="field mono local-proxy-port"
          inputMode="numeric"
          placeholder="Any"
          value={draft.port}
          onChange={({ target }) => edit({ port: target.value })}
        />
      </label>
      <Checkbox
        label="Shared"
        title="Follow the rules for a cache that serves several users"
        checked={draft.shared}
        onChange={(shared) => edit({ shared })}
      />
    </>
  );
}

function Address({
  proxy: { url, origin, shared, cache, certificate },
}: {
  proxy: LocalProxyInfo;
}): ReactNode {
  const isElsewhere = useWorkspace().cache.id !== cache;
  const summary = `${origin ? `Reverse, for ${origin}` : `Forward${certificate ? ', reads https' : ''}`} · ${shared ? 'shared' : 'private'} cache`;
  return (
    <>
      <span className="local-proxy-address">
        <code>{url}</code>
        <IconButton icon={Copy} label="Copy the address" onClick={() => copyText(url, 'the address')} />
      </span>
      <span className="grow truncate muted local-proxy-hint" title={summary}>
        {isElsewhere ? `Its traffic goes to another cache: ${cache}` : summary}
      </span>
    </>
  );
}

function Snippets({ proxy }: { proxy: LocalProxyInfo }): ReactNode {
  const snippets = localSnippets(proxy);
  const [chosenId, choose] = useState<string>();
  const chosen = snippets.find(({ id }) => id === chosenId) ?? snippets[0];
  if (chosen === undefined) return null;
  const options = snippets.map(({ id, title }) => ({ value: id, label: title }));
  return (
    <div className="local-proxy-lines">
      <Segmented label="Language" options={options} value={chosen.id} onChange={choose} />
      <Button icon={Copy} onClick={() => copyText(chosen.text, `the lines for ${chosen.title}`)}>
        Copy
      </Button>
      <pre>{chosen.text}</pre>
    </div>
  );
}

export function LocalProxyPanel({ control }: { control: ProxyControl }): ReactNode {
  const { proxy, problem, isBusy, toggle } = control;
  const [showsLines, setShowsLines] = useState(true);
  return (
    <section className="local-proxy" aria-label="Local proxy">
      <form
        className="local-proxy-bar"
        onSubmit={(event) => {
          event.preventDefault();
          toggle();
        }}
      >
        <button type="submit" role="switch" className="row" aria-checked={proxy !== null} aria-busy={isBusy}>
          <span className="switch" />
          <strong>Local proxy</strong>
        </button>
        {proxy === null ? (
          <Fields control={control} />
        ) : (
          <>
            <Address proxy={proxy} />
            <Button
              look="quiet"
              icon={showsLines ? ChevronUp : ChevronDown}
              aria-expanded={showsLines}
              onClick={() => setShowsLines(!showsLines)}
            >
              Lines to paste
            </Button>
          </>
        )}
      </form>
      {problem !== null && <Notice tone="bad">{problem}</Notice>}
      {proxy !== null && showsLines && <Snippets proxy={proxy} />}
    </section>
  );
}
