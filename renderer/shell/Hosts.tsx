import { ChevronDown, ChevronRight } from 'lucide-react';
import { Toolbar } from 'radix-ui';
import type { ReactNode } from 'react';
import { useState } from 'react';
import type { Share } from '../../shared/contract/entries.ts';
import { formatBytes, formatCount } from '../../shared/format.ts';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from './context.ts';

const SHOWN_HOSTS = 200;
const SHOWN_PATHS = 30;

interface PlaceProps {
  share: Share;
  /** What to ask for, to unfold it. */
  within: string | null;
  depth: number;
}

/** A host or a path. The right and left arrows unfold and fold it. */
function Place({ share: { label, filter: own, count, bytes }, within, depth }: PlaceProps): ReactNode {
  const { cache, view, filter, showEntries } = useWorkspace();
  const [isOpen, setOpen] = useState(false);
  const { data } = useCall(
    'branches',
    { cache: cache.id, within },
    { enabled: isOpen, version: `paths ${count}`, keepPrevious: true },
  );
  const isChosen = view === 'entries' && filter.trim() === own;
  const Arrow = isOpen ? ChevronDown : ChevronRight;
  const paths = isOpen ? (data?.branches ?? []) : [];
  return (
    <>
      <div className="place" style={{ paddingLeft: depth * 12 }}>
        {within !== null && (
          <button
            type="button"
            className="place-fold"
            tabIndex={-1}
            aria-label={`Paths in ${label}`}
            aria-expanded={isOpen}
            onClick={() => setOpen(!isOpen)}
          >
            <Arrow aria-hidden />
          </button>
        )}
        <Toolbar.Button
          className="side-item"
          aria-pressed={isChosen}
          title={`${label}, ${formatBytes(bytes)}`}
          onClick={() => showEntries(isChosen ? '' : own)}
          onKeyDown={({ key }) =>
            within !== null && /^Arrow(?:Left|Right)$/.test(key) && setOpen(key === 'ArrowRight')
          }
        >
          <bdi className="grow truncate" dir="ltr">
            {label}
          </bdi>
          <span className="side-count numeric">{formatCount(count)}</span>
        </Toolbar.Button>
      </div>
      {paths.slice(0, SHOWN_PATHS).map((path) => (
        <Place key={path.filter} share={path} within={path.within} depth={depth + 1} />
      ))}
      {paths.length > SHOWN_PATHS && (
        <p className="side-count hosts-more">These are the largest. Find others with path:.</p>
      )}
    </>
  );
}

export function Hosts(): ReactNode {
  const { data: hosts = [] } = useCall('hosts', { cache: useWorkspace().cache.id });
  if (hosts.length === 0) return null;
  return (
    <nav className="hosts" aria-label="Hosts">
      <h2 className="caption">Hosts</h2>
      {/* One stop for Tab, however many hosts there are. The arrows move within it. */}
      <Toolbar.Root className="scroll" orientation="vertical" aria-label="Hosts">
        {hosts.slice(0, SHOWN_HOSTS).map((host) => (
          <Place key={host.filter} share={host} within={`${host.label}/`} depth={0} />
        ))}
        {hosts.length > SHOWN_HOSTS && (
          <p className="side-count hosts-more">Find the others with host: in the filter.</p>
        )}
      </Toolbar.Root>
    </nav>
  );
}
