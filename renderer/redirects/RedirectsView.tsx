import './redirects.css';
import { Route, SearchX } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { plural } from '../../shared/format.ts';
import { FilterBox, FilterMistake } from '../filter/FilterBox.tsx';
import { useFilter } from '../filter/use-filter.ts';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button } from '../ui/Button.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useNow } from '../ui/time.ts';
import { Chain } from './Chain.tsx';

const FILTER_ID = 'redirect-filter';
const CHAINS_A_STEP = 50;

export function RedirectsView(): ReactNode {
  const { cache } = useWorkspace();
  const nowMs = useNow();
  const [filter, setFilter] = useState('');
  const [limit, setLimit] = useState(CHAINS_A_STEP);
  const { applied, mistake } = useFilter(filter);
  const query = useCall('redirects', { cache: cache.id, filter: applied, limit }, { keepPrevious: true });

  const nothing =
    applied.trim() === '' ? (
      <Empty
        icon={Route}
        title="No redirects are stored"
        text="A cached redirect is followed without asking the origin. Each one will show here, hop by hop."
      />
    ) : (
      <Empty icon={SearchX} title="No redirects match">
        <Button onClick={() => setFilter('')}>Show all redirects</Button>
      </Empty>
    );

  return (
    <div className="view">
      <h1 className="visually-hidden">Redirects</h1>
      <div className="bar filter-bar">
        <FilterBox
          id={FILTER_ID}
          label="Filter redirects"
          text={filter}
          mistake={mistake}
          onChange={setFilter}
        />
        {query.data && mistake === null && (
          <span className="muted numeric" role="status">
            {plural(query.data.total, 'chain')}
          </span>
        )}
      </div>
      <FilterMistake id={FILTER_ID} text={filter} mistake={mistake} />
      <Loaded query={query} what="the redirects">
        {({ chains, total }) =>
          total === 0 ? (
            nothing
          ) : (
            <div className="scroll chains" inert={mistake !== null}>
              {chains.map((chain) => (
                <Chain key={chain.hops[0]?.id} chain={chain} nowMs={nowMs} />
              ))}
              {chains.length < total && (
                <Button onClick={() => setLimit(limit + CHAINS_A_STEP)}>Show more</Button>
              )}
            </div>
          )
        }
      </Loaded>
    </div>
  );
}
