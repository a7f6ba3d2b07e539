import { Repeat } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RedirectChain, RedirectHop } from '../../shared/contract/entries.ts';
import { oneEntry } from '../actions/changes.ts';
import { actionsOn, workActions } from '../actions/entry-actions.tsx';
import { useWorkspace } from '../shell/context.ts';
import { IconButton } from '../ui/Button.tsx';
import { Freshness } from '../ui/Freshness.tsx';
import { Badge, Status, Url } from '../ui/facts.tsx';

const HOP_ACTIONS = new Map([
  ['open-in-request', 'Open in Request'],
  ['revalidate', 'Revalidate this hop'],
  ['expire', 'Expire this hop'],
  ['delete', 'Delete this hop'],
]);

function OpenEntry({
  id,
  url,
  status,
}: {
  id: string;
  url: string | null;
  status: number | null;
}): ReactNode {
  const { openId, openEntry } = useWorkspace();
  return (
    <button
      type="button"
      className="chain-entry row grow"
      aria-current={id === openId}
      onClick={() => openEntry(id)}
    >
      <Status status={status} />
      <Url url={url} />
    </button>
  );
}

function HopButtons({ hop }: { hop: RedirectHop }): ReactNode {
  const workspace = useWorkspace();
  const actions = [
    ...workActions(workspace, { id: hop.id, url: hop.from }),
    ...actionsOn(oneEntry(workspace.cache, hop.id)),
  ];
  return actions.map(({ id, icon, unable, run }) => {
    const label = HOP_ACTIONS.get(id);
    return label && <IconButton key={id} icon={icon} label={label} unable={unable} onClick={run} />;
  });
}

function ChainEnd({ chain: { hops, loop, destination }, nowMs }: ChainProps): ReactNode {
  const url = hops.at(-1)?.to ?? null;
  if (destination !== null && !loop) {
    return (
      <li data-end="stored">
        <OpenEntry {...destination} />
        <Freshness entry={destination} nowMs={nowMs} />
        <span className="chain-buttons" />
      </li>
    );
  }
  return (
    <li data-end={loop ? 'loop' : 'absent'}>
      <span className="chain-entry row">
        <span className="status toned" data-tone={loop ? 'bad' : 'neutral'}>
          {loop ? <Repeat aria-hidden /> : '···'}
        </span>
        <Url url={url} />
      </span>
      {loop ? (
        <Badge tone="bad">Loop: back to an earlier hop</Badge>
      ) : (
        <Badge tone="neutral">Not stored</Badge>
      )}
    </li>
  );
}

interface ChainProps {
  chain: RedirectChain;
  nowMs: number;
}

export function Chain({ chain, nowMs }: ChainProps): ReactNode {
  return (
    <ol
      className="chain card"
      aria-label={chain.loop ? 'Redirect loop' : 'Redirect chain'}
      data-loop={chain.loop}
    >
      {chain.hops.map((hop) => (
        <li key={hop.id}>
          <OpenEntry id={hop.id} url={hop.from} status={hop.status} />
          <Freshness entry={hop} nowMs={nowMs} />
          <span className="chain-buttons">
            <HopButtons hop={hop} />
          </span>
        </li>
      ))}
      <ChainEnd chain={chain} nowMs={nowMs} />
    </ol>
  );
}
