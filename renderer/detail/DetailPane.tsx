import { workActions } from '../actions/entry-actions.tsx';
import { HistoryTab } from './HistoryTab.tsx';
import './detail.css';
import { FileX, Pin, X } from 'lucide-react';
import { Tabs } from 'radix-ui';
import { lazy, type ReactNode, Suspense, useState } from 'react';
import type { EntryDetail } from '../../shared/contract/entries.ts';
import { codeOf } from '../../shared/errors.ts';
import { plural } from '../../shared/format.ts';
import { mediaType } from '../../shared/headers.ts';
import { ActionButtons } from '../actions/ActionButtons.tsx';
import { oneEntry } from '../actions/changes.ts';
import { actionsOn, copyActions, handlersOf } from '../actions/entry-actions.tsx';
import { useCommands } from '../commands/use-commands.ts';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button, IconButton } from '../ui/Button.tsx';
import { Bytes, keepsOnlyHash, Status } from '../ui/facts.tsx';
import { Empty, ErrorBoundary, Loaded, Loading } from '../ui/states.tsx';
import { createStore } from '../ui/store.ts';
import { splitUrl, visibleUrl } from '../ui/url.ts';
import { HeadersTab } from './HeadersTab.tsx';
import { RevealButton, type Revealing } from './RevealButton.tsx';
import { Splitter, usePaneWidth } from './Splitter.tsx';
import { VariantsTab } from './VariantsTab.tsx';
import { WhyTab } from './WhyTab.tsx';

const BodyTab = lazy(async () => ({ default: (await import('../body/BodyTab.tsx')).BodyTab }));
const RequestTab = lazy(async () => ({ default: (await import('./RequestTab.tsx')).RequestTab }));

/** The tab stays as the user goes from entry to entry. */
const chosenTab = createStore('why');

function Summary({ entry: { row, statusText, post, isPinned } }: { entry: EntryDetail }): ReactNode {
  return (
    <p className="detail-summary muted">
      <span>
        {row.status === null ? 'Status not recorded' : <Status status={row.status} text={statusText} />}
      </span>
      {post?.operation && (
        <span className="truncate detail-operation" title={`SOAP operation ${post.operation}`}>
          {post.operation}
        </span>
      )}
      {row.contentType && (
        <span className="truncate" title={row.contentType}>
          {mediaType(row.contentType)}
        </span>
      )}
      {row.size !== null && (
        <span>
          <Bytes bytes={row.size} />
        </span>
      )}
      {row.hits !== null && <span className="numeric">{plural(row.hits, 'hit')}</span>}
      {isPinned && (
        <span className="detail-pinned" title="Never evicted or pruned">
          <Pin size={12} aria-hidden /> Pinned
        </span>
      )}
    </p>
  );
}

function Detail({ entry, revealed, onReveal }: Revealing & { entry: EntryDetail }): ReactNode {
  const workspace = useWorkspace();
  const { cache, view, openEntry } = workspace;
  const hasHistory = cache.unable.undo === undefined;
  const { row, variants, post } = entry;
  const chosen = chosenTab.useValue();
  const tab =
    chosen === 'request' && post === null ? 'body' : chosen === 'history' && !hasHistory ? 'why' : chosen;
  const shownUrl = visibleUrl(
    row.url ?? row.package ?? (keepsOnlyHash(row) ? 'URL kept as a hash' : 'Unknown URL'),
  );
  const { scheme, host, path } = splitUrl(shownUrl);
  const close = (): void => openEntry(null);
  const actions = actionsOn({ ...oneEntry(cache, row.id), isPinned: entry.isPinned, onDeleted: close });
  const copies = [
    ...workActions(workspace, row).filter(({ unable }) => unable === undefined),
    ...copyActions(cache, row, revealed),
  ];
  const buttons = actions.filter(({ id }) => id !== 'restore');
  // In Entries, the keys act on the whole selection instead.
  useCommands(handlersOf(view === 'entries' ? copies : [...actions, ...copies]));

  return (
    <>
      <div className="detail-head">
        <bdi className="grow truncate muted" dir="ltr">
          {row.method} {scheme}
          {host}
        </bdi>
        {copies.map(({ id, label, icon, unable, run }) => (
          <IconButton key={id} icon={icon} label={label} unable={unable} onClick={run} />
        ))}
        <IconButton icon={X} label="Close details" onClick={close} />
      </div>
      <div className="detail-title">
        <h2 dir="ltr" title={shownUrl}>
          {path}
        </h2>
        <Summary entry={entry} />
      </div>
      <Tabs.Root className="view" value={tab} onValueChange={chosenTab.set}>
        <Tabs.List className="tabs" aria-label="About this entry">
          <Tabs.Trigger value="why">Why</Tabs.Trigger>
          <Tabs.Trigger value="headers">Headers</Tabs.Trigger>
          {post && <Tabs.Trigger value="request">Request</Tabs.Trigger>}
          <Tabs.Trigger value="body">Body</Tabs.Trigger>
          {hasHistory && <Tabs.Trigger value="history">History</Tabs.Trigger>}
          <Tabs.Trigger value="variants">
            Variants {variants.length > 1 && <span className="tab-count">{variants.length}</span>}
          </Tabs.Trigger>
        </Tabs.List>
        <Tabs.Content value="why" className="scroll tab-page">
          <WhyTab entry={entry} />
        </Tabs.Content>
        <Tabs.Content value="headers" className="scroll tab-page">
          <HeadersTab entry={entry} revealed={revealed} onReveal={onReveal} />
        </Tabs.Content>
        {post && (
          <Tabs.Content value="request" className="view">
            <Suspense fallback={<Loading />}>
              <RequestTab post={post}>
                {entry.hasSecrets && <RevealButton revealed={revealed} onReveal={onReveal} />}
              </RequestTab>
            </Suspense>
          </Tabs.Content>
        )}
        <Tabs.Content value="body" className="view">
          <Suspense fallback={<Loading />}>
            <BodyTab key={row.id} row={row} />
          </Suspense>
        </Tabs.Content>
        <Tabs.Content value="history" className="scroll tab-page">
          <HistoryTab id={row.id} />
        </Tabs.Content>
        <Tabs.Content value="variants" className="scroll tab-page">
          <VariantsTab entry={entry} />
        </Tabs.Content>
      </Tabs.Root>
      <div className="bar bottom detail-actions">
        <ActionButtons label="This entry" actions={buttons} />
      </div>
    </>
  );
}

export function DetailPane({ id }: { id: string }): ReactNode {
  const { cache, openEntry } = useWorkspace();
  // Secrets are revealed for one entry only, and never for the next by accident.
  const [revealedId, setRevealedId] = useState<string | null>(null);
  if (revealedId !== null && revealedId !== id) setRevealedId(null);
  const revealed = revealedId === id;
  const query = useCall(
    'entry',
    { cache: cache.id, id, reveal: revealed },
    { keepPrevious: true, everyMs: 1000 },
  );

  return (
    <section className="detail" aria-label="Entry details" style={{ flexBasis: usePaneWidth() }}>
      <Splitter />
      <ErrorBoundary>
        {codeOf(query.error) === 'NOT_FOUND' ? (
          <Empty
            icon={FileX}
            title="This entry is gone"
            text="It was deleted or replaced after you opened it."
          >
            <Button onClick={() => openEntry(null)}>Close</Button>
          </Empty>
        ) : (
          <Loaded query={query} what="this entry">
            {(entry) => (
              <Detail
                entry={entry}
                revealed={revealed}
                onReveal={(reveal) => setRevealedId(reveal ? id : null)}
              />
            )}
          </Loaded>
        )}
      </ErrorBoundary>
    </section>
  );
}
