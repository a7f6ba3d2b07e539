import { RunLine } from '../ui/LineToCopy.tsx';
import './welcome.css';
import { FlaskConical, FolderOpen, Inbox } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { FoundCaches } from '../open/FoundCaches.tsx';
import { askToOpen } from '../open/OpenDialog.tsx';
import { EMPTY_DRAFT, useSend } from '../request/use-send.ts';
import { openCache, openDemo } from '../shell/caches.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button } from '../ui/Button.tsx';
import logo from '../ui/logo.svg';
import { Empty, Notice } from '../ui/states.tsx';
import { showToast } from '../ui/toasts.tsx';

/** What an empty cache shows, and so what a first start shows. */
export function Welcome(): ReactNode {
  const { cache, showEntries, openEntry } = useWorkspace();
  const [url, setUrl] = useState('');
  const { send, cancel, sending, result } = useSend();
  const lastHop = result?.hops.at(-1);

  async function fetchUrl(): Promise<void> {
    const { hops, failure } = await send({ ...EMPTY_DRAFT, url });
    const stored = hops.findLast(({ entryId }) => entryId !== null);
    if (stored === undefined) return;
    showEntries('');
    openEntry(stored.entryId);
    // This screen is about to give way to the list, so it cannot say what became of the last hop.
    const storage = hops.at(-1)?.storage;
    if (failure) showToast('failed', failure.message);
    else if (stored !== hops.at(-1) && storage)
      showToast('note', `Only the redirect was kept. ${storage.text}`);
  }

  if (cache.unable.fetch !== undefined)
    return (
      <Empty icon={Inbox} title="No entries" text={`No stored responses were read from ${cache.location}.`} />
    );
  return (
    <div className="scroll welcome">
      <img src={logo} alt="" width={56} height={56} />
      <h1>See what gets cached, and why</h1>
      <p className="muted">
        This cache is empty. Fetch a URL to store its response, then read how long it stays fresh and what the
        next request will do.
      </p>
      <form
        className="row"
        onSubmit={(event) => {
          event.preventDefault();
          if (!sending) void fetchUrl();
        }}
      >
        <input
          className="field mono grow"
          aria-label="URL to fetch"
          placeholder="https://example.org/"
          dir="ltr"
          required
          spellCheck={false}
          value={url}
          onChange={({ target }) => setUrl(target.value)}
        />
        {sending && <Button onClick={cancel}>Cancel</Button>}
        <Button type="submit" look="primary" disabled={sending}>
          {sending ? 'Fetching…' : 'Fetch'}
        </Button>
      </form>
      {result?.failure && <Notice tone="bad">{result.failure.message}</Notice>}
      {!result?.failure && lastHop?.entryId === null && (
        <Notice tone="warn">
          The origin answered {lastHop.status}. {(lastHop.storage ?? lastHop.reason).text}
        </Notice>
      )}
      <p className="welcome-or muted">or start any program like this, in a terminal</p>
      <RunLine />
      <p className="welcome-or muted">or</p>
      <div className="row">
        <Button icon={FlaskConical} onClick={openDemo}>
          Try the demo
        </Button>
        <Button icon={FolderOpen} onClick={() => askToOpen()}>
          Open a cache…
        </Button>
      </div>
      <p className="welcome-note muted">The demo needs no network, and has a cache of its own.</p>
      <FoundCaches onChoose={(location) => openCache(location, false)} />
    </div>
  );
}
