import { isCurlCommand } from '../../shared/curl-command.ts';
import { Notice } from '../ui/states.tsx';
import { attempt } from '../ui/toasts.tsx';
import { pasteCurl, requestForm } from './open-in-request.ts';
import './request.css';
import { Send } from 'lucide-react';
import type { ChangeEvent, ReactNode } from 'react';
import { CACHE_MODES } from '../../shared/reasons.ts';
import { Button } from '../ui/Button.tsx';
import { Empty, Loading } from '../ui/states.tsx';
import { RequestOptions } from './RequestOptions.tsx';
import { RequestOutcome } from './RequestOutcome.tsx';
import { type Draft, takesBody, useSend } from './use-send.ts';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

type FieldChange = ChangeEvent<HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement>;

export function RequestView(): ReactNode {
  const { draft, note } = requestForm.useValue();
  const edit = (change: Partial<Draft>): void =>
    requestForm.set({ note, draft: { ...requestForm.get().draft, ...change } });
  const { send, cancel, sending, result } = useSend();

  const bind = (
    field: Exclude<keyof Draft, 'options'>,
  ): { value: string; spellCheck: false; onChange(event: FieldChange): void } => ({
    value: draft[field],
    spellCheck: false,
    onChange: ({ target }) => edit({ [field]: target.value }),
  });

  function outcome(): ReactNode {
    if (sending) return <Loading text="Waiting for the response…" />;
    if (result) return <RequestOutcome result={result} />;
    return (
      <Empty
        icon={Send}
        title="Send a request through this cache"
        text="You will see each hop, whether the cache or the origin answered it, and why. Send it twice to see the cache at work."
      />
    );
  }

  return (
    <div className="view">
      <h1 className="visually-hidden">Request</h1>
      <form
        className="request-form"
        onKeyDown={(event) =>
          event.key === 'Enter' && (event.ctrlKey || event.metaKey) && event.currentTarget.requestSubmit()
        }
        onSubmit={(event) => {
          event.preventDefault();
          if (!sending) void send(draft);
        }}
      >
        <div className="row">
          <input
            className="field mono request-method"
            aria-label="Method"
            list="request-methods"
            required
            {...bind('method')}
          />
          <datalist id="request-methods">
            {METHODS.map((method) => (
              <option key={method} value={method} />
            ))}
          </datalist>
          <input
            className="field mono grow"
            aria-label="URL"
            placeholder="https://example.org/path, or paste a curl command"
            onPaste={(event) => {
              const text = event.clipboardData.getData('text');
              if (!isCurlCommand(text)) return;
              event.preventDefault();
              void attempt(() => pasteCurl(text));
            }}
            dir="ltr"
            required
            {...bind('url')}
          />
          {sending && <Button onClick={cancel}>Cancel</Button>}
          <Button
            type="submit"
            look="primary"
            icon={Send}
            unable={sending ? 'A request is on its way.' : undefined}
          >
            Send
          </Button>
        </div>
        {note && <Notice tone="info">{note}</Notice>}
        <div className="request-texts">
          <label className="labelled grow">
            <span className="caption">Headers</span>
            <textarea
              className="field mono"
              rows={Math.min(8, Math.max(3, draft.headers.split('\n').length))}
              placeholder="Accept: application/json"
              {...bind('headers')}
            />
          </label>
          {takesBody(draft.method) && (
            <label className="labelled grow">
              <span className="caption">Body</span>
              <textarea className="field mono" rows={3} {...bind('body')} />
            </label>
          )}
        </div>
        <div className="row">
          <label className="caption" htmlFor="request-mode">
            Cache mode
          </label>
          <select id="request-mode" className="field" {...bind('mode')}>
            {Object.keys(CACHE_MODES).map((mode) => (
              <option key={mode}>{mode}</option>
            ))}
          </select>
          <span className="muted grow">{CACHE_MODES[draft.mode]}</span>
        </div>
        <RequestOptions
          options={draft.options}
          onChange={(change) => edit({ options: { ...requestForm.get().draft.options, ...change } })}
        />
      </form>
      <section className="scroll request-outcome" aria-label="Result">
        {outcome()}
      </section>
    </div>
  );
}
