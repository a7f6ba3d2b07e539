import { Import, Unplug } from 'lucide-react';
import type { ReactNode } from 'react';
import { askToImport } from '../transfer/ImportDialog.tsx';
import { Button } from '../ui/Button.tsx';
import { Empty } from '../ui/states.tsx';
import { useWorkspace } from './context.ts';

/** Takes the place of a view that needs requests to go through the cache. */
export function CannotFetch({ title }: { title: string }): ReactNode {
  const { cache } = useWorkspace();
  return (
    <div className="view">
      <h1 className="visually-hidden">{title}</h1>
      <Empty icon={Unplug} title={`${title} needs a Cachescope cache`} text={cache.unable.fetch}>
        <Button icon={Import} onClick={() => askToImport(cache)}>
          Import this cache…
        </Button>
      </Empty>
    </div>
  );
}
