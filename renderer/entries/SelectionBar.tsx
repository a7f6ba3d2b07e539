import { Ellipsis } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatBytes, formatCount } from '../../shared/format.ts';
import { ActionButtons } from '../actions/ActionButtons.tsx';
import type { Action } from '../actions/changes.ts';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button, IconButton } from '../ui/Button.tsx';
import { Menu } from '../ui/Menu.tsx';
import type { RowSelection } from './use-selection.ts';

interface SelectionBarProps {
  selection: RowSelection;
  total: number;
  actions: Action[];
  /** The list is not yet the filter's whole answer. */
  frozen: boolean;
}

/** These have buttons. The others are in a menu, so that the bar keeps to one line. */
const MAIN_ACTIONS: readonly Action['id'][] = ['compare', 'refetch', 'expire', 'delete'];

function BulkActions({ actions }: { actions: Action[] }): ReactNode {
  const isMain = ({ id }: Action): boolean => MAIN_ACTIONS.includes(id);
  return (
    <>
      <ActionButtons label="Selected entries" actions={actions.filter(isMain)} />
      <Menu groups={[{ name: 'More actions', items: actions.filter((action) => !isMain(action)) }]}>
        <IconButton icon={Ellipsis} label="More actions" />
      </Menu>
    </>
  );
}

export function SelectionBar({ selection, total, actions, frozen }: SelectionBarProps): ReactNode {
  const { cache, openId, view } = useWorkspace();
  const { count } = selection;
  // The detail pane has the buttons for a single entry.
  const bulk = count > (openId === null ? 0 : 1);
  const { data: size } = useCall(
    'measure',
    { cache: cache.id, selection: selection.value },
    { enabled: bulk, keepPrevious: true },
  );
  return (
    <div className="bar bottom selection-bar" data-bulk={bulk && view === 'entries'}>
      <span className={bulk ? 'numeric truncate' : 'numeric truncate muted'} role="status">
        {count === 0 ? 'Nothing selected' : `${formatCount(count)} selected`}
        {bulk && size && `, ${formatBytes(size.bytes)}`}
      </span>
      {count < total && (
        <Button look="quiet" data-action="select-all" disabled={frozen} onClick={selection.all}>
          Select all {formatCount(total)}
        </Button>
      )}
      <span className="grow" />
      {bulk && actions.length > 0 && <BulkActions actions={actions} />}
    </div>
  );
}
