import './open.css';
import { ChevronRight, FolderArchive } from 'lucide-react';
import type { ReactNode } from 'react';
import { useCall } from '../inspector/queries.ts';

/** Other tools' caches in their usual places. It shows nothing where there are none. */
export function FoundCaches({ onChoose }: { onChoose(location: string): void }): ReactNode {
  const { data: found = [] } = useCall('discover', {}, { version: 'once' });
  if (found.length === 0) return null;
  return (
    <section className="found stack" aria-label="Found on this machine">
      <h2 className="caption">Found on this machine</h2>
      <ul className="card">
        {found.map(({ name, location }) => (
          <li key={location}>
            <button type="button" className="row" title={location} onClick={() => onChoose(location)}>
              <FolderArchive className="muted" aria-hidden />
              <strong>{name}</strong>
              <span className="found-location grow truncate muted">
                <bdi dir="ltr">{location}</bdi>
              </span>
              <ChevronRight className="muted" aria-hidden />
            </button>
          </li>
        ))}
      </ul>
    </section>
  );
}
