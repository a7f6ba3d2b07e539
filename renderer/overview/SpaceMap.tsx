import { LayoutDashboard, List } from 'lucide-react';
import type { KeyboardEvent, ReactNode } from 'react';
import { useRef, useState } from 'react';
import type { Branch, Branches } from '../../shared/contract/entries.ts';
import { formatCount } from '../../shared/format.ts';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button, Segmented } from '../ui/Button.tsx';
import { Badge, Bytes, Url } from '../ui/facts.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { percentOf } from './charts.tsx';
import type { Colouring } from './Treemap.tsx';
import { classOf, FRESHNESS, KINDS, Treemap } from './Treemap.tsx';
import { useBranches, useIsSmall } from './use-branches.ts';
import './space-map.css';

const LARGEST_ENTRIES = 10;
const FORMS = [
  { value: 'map', label: 'Map' },
  { value: 'table', label: 'Table' },
];
const COLOURINGS: { value: Colouring; label: string }[] = [
  { value: 'freshness', label: 'Freshness' },
  { value: 'type', label: 'Type' },
];

function BranchTable({
  data: { branches, rest },
  colouring,
  onChoose,
}: {
  data: Branches;
  colouring: Colouring;
  onChoose(branch: Branch): void;
}): ReactNode {
  const whole = branches.reduce((sum, { bytes }) => sum + bytes, rest.bytes);
  const amounts = ({ count, bytes }: Branches['rest']): ReactNode => (
    <>
      <td className="numeric">{formatCount(count)}</td>
      <td>
        <Bytes bytes={bytes} />
      </td>
      <td className="numeric muted">{percentOf(bytes, whole)}</td>
    </>
  );
  return (
    <div className="scroll branch-table">
      <table aria-label="Space by branch">
        <thead>
          <tr>
            <th>Name</th>
            <th>{colouring === 'type' ? 'Type' : 'Freshness'}</th>
            <th>Entries</th>
            <th>Size</th>
            <th>Share</th>
          </tr>
        </thead>
        <tbody>
          {branches.map((branch) => (
            <tr key={branch.filter}>
              <td>
                <button type="button" className="branch-name truncate" onClick={() => onChoose(branch)}>
                  <bdi dir="ltr">{branch.label}</bdi>
                </button>
              </td>
              <td>
                <Badge tone={classOf(branch, colouring).tone}>{classOf(branch, colouring).label}</Badge>
              </td>
              {amounts(branch)}
            </tr>
          ))}
          {rest.count > 0 && (
            <tr>
              <td className="muted">The rest</td>
              <td />
              {amounts(rest)}
            </tr>
          )}
        </tbody>
      </table>
    </div>
  );
}

function Largest({ filter }: { filter: string }): ReactNode {
  const { cache, openEntry } = useWorkspace();
  const sort = { by: 'size', descending: true } as const;
  const { data } = useCall(
    'list',
    { cache: cache.id, filter, sort, offset: 0, limit: LARGEST_ENTRIES },
    { keepPrevious: true },
  );
  return (
    <section className="largest" aria-label="Largest entries">
      <h2 className="caption">Largest entries</h2>
      <ol>
        {data?.rows.map((row) => (
          <li key={row.id}>
            <button type="button" className="largest-entry" onClick={() => openEntry(row.id)}>
              {row.package === undefined ? (
                <Url url={row.url} />
              ) : (
                <span className="truncate">{row.package}</span>
              )}
              <span className="muted">
                <Bytes bytes={row.size} />
              </span>
            </button>
          </li>
        ))}
      </ol>
    </section>
  );
}

/** What takes the space. A click zooms in, or lists the entries where there is nothing more within. */
export function SpaceMap(): ReactNode {
  const { pulse, showEntries } = useWorkspace();
  const [trail, setTrail] = useState<Branch[]>([]);
  const [form, setForm] = useState('map');
  const [chosenColouring, setColouring] = useState<Colouring>('freshness');
  const colourings = COLOURINGS.filter(
    ({ value }) => !pulse?.lacks?.includes(value === 'type' ? 'contentType' : 'expiresAt'),
  );
  const colouring = colourings.length === 1 && colourings[0] ? colourings[0].value : chosenColouring;
  const here = trail.at(-1);
  const query = useBranches(here?.within ?? null);
  const isSmall = useIsSmall();
  const area = useRef<HTMLDivElement>(null);

  function goTo(next: Branch[]): void {
    setTrail(next);
    // The tile that had the focus is about to go.
    area.current?.focus();
  }
  function choose(branch: Branch): void {
    if (query.isPlaceholderData) return;
    if (branch.within === null) showEntries(branch.filter);
    else goTo([...trail, branch]);
  }
  function onKeyDown({ key, target }: KeyboardEvent): void {
    if (key === 'Backspace' || key === 'Escape') goTo(trail.slice(0, -1));
    else if (key.startsWith('Arrow') && target === area.current)
      area.current?.querySelector('button')?.focus();
  }

  return (
    <section className="card chart space-map" aria-label="What takes the room">
      <div className="row">
        <nav className="grow trail" aria-label="Zoom">
          {['Everything', ...trail.map(({ label }) => label)].map((label, depth) => (
            <button
              key={trail[depth - 1]?.filter ?? ''}
              type="button"
              className="truncate"
              aria-current={depth === trail.length}
              onClick={() => goTo(trail.slice(0, depth))}
            >
              <bdi dir="ltr">{label}</bdi>
            </button>
          ))}
        </nav>
        {here && (
          <Button icon={List} onClick={() => showEntries(here.filter)}>
            List these entries
          </Button>
        )}
        {colourings.length > 1 && (
          <Segmented label="Colour by" options={colourings} value={colouring} onChange={setColouring} />
        )}
        <Segmented label="Show as" options={FORMS} value={form} onChange={setForm} />
      </div>
      <div className="space-map-body">
        {/* biome-ignore lint/a11y/noStaticElementInteractions: it hears the keys of the buttons within it */}
        <div
          ref={area}
          className="space-map-area"
          tabIndex={-1}
          aria-busy={query.isPlaceholderData}
          onKeyDown={onKeyDown}
        >
          <Loaded query={query} what="the sizes">
            {(data) =>
              form === 'map' && data.branches.some(({ bytes }) => bytes > 0) ? (
                <Treemap data={data} colouring={colouring} isNested={isSmall} onChoose={choose} />
              ) : data.branches.length > 0 ? (
                <BranchTable data={data} colouring={colouring} onChoose={choose} />
              ) : (
                <Empty
                  icon={LayoutDashboard}
                  title="Nothing to divide"
                  text="No entry here has a host, a path or a package."
                />
              )
            }
          </Loaded>
        </div>
        <Largest filter={here?.filter ?? ''} />
      </div>
      <ul className="split-legend" aria-label="Colours">
        {(colouring === 'type' ? KINDS : FRESHNESS).map(({ label, tone }) => (
          <li key={label}>
            <span>
              <span className="split-key" data-tone={tone} />
              {label}
            </span>
          </li>
        ))}
      </ul>
    </section>
  );
}
