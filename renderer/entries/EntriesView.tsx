import { copyUrlsAction, workActions } from '../actions/entry-actions.tsx';
import { ColumnsButton, useColumns } from '../ui/table-columns.tsx';
import { COLUMNS } from './columns.tsx';
import './entries.css';
import { Hash, Play, SearchX, Share, Square } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Progress } from '../../shared/contract/caches.ts';
import type { Sort } from '../../shared/contract/calls.ts';
import { formatCount } from '../../shared/format.ts';
import { countEntries } from '../actions/changes.ts';
import { actionsOn, copyActions, handlersOf } from '../actions/entry-actions.tsx';
import { type CommandHandlers, useCommands } from '../commands/use-commands.ts';
import { FilterBox, FilterMistake } from '../filter/FilterBox.tsx';
import { useFilter } from '../filter/use-filter.ts';
import { useWorkspace } from '../shell/context.ts';
import { askToExport } from '../transfer/ExportDialog.tsx';
import { Button, IconButton } from '../ui/Button.tsx';
import { HASH_ONLY, keepsOnlyHash } from '../ui/facts.tsx';
import { Empty, Failed, Loading, ProgressBar } from '../ui/states.tsx';
import { Welcome } from '../welcome/Welcome.tsx';
import { EntryTable } from './EntryTable.tsx';
import { SelectionBar } from './SelectionBar.tsx';
import { type RowWindow, useRowWindow } from './use-row-window.ts';
import { type Rows, useRows } from './use-rows.ts';
import { type PickMode, type RowSelection, useSelection } from './use-selection.ts';

export const ENTRY_FILTER_ID = 'entry-filter';

/** For a cache that does not record when it stored its entries. */
const BY_SIZE: Sort = { by: 'size', descending: true };

function movesOf(selection: RowSelection, view: RowWindow, total: number): CommandHandlers {
  const goTo = (wanted: number, mode: PickMode = 'only'): void => {
    const index = Math.max(0, Math.min(wanted, total - 1));
    view.reveal(index);
    view.focus();
    void selection.pick(index, mode);
  };
  const { cursor, lastCursor } = selection;
  const step = (rows: number, mode?: PickMode) => (): void =>
    goTo(cursor === undefined ? (lastCursor ?? view.firstVisible) : cursor + rows, mode);
  return {
    'next-entry': step(1),
    'previous-entry': step(-1),
    'extend-down': step(1, 'extend'),
    'extend-up': step(-1, 'extend'),
    'next-page': step(view.rowsOnScreen),
    'previous-page': step(-view.rowsOnScreen),
    'first-entry': () => goTo(0),
    'last-entry': () => goTo(total - 1),
    'select-all': selection.all,
    'select-none': selection.none,
  };
}

function SearchProgress({ rows, progress }: { rows: Rows; progress: Progress }): ReactNode {
  return (
    <>
      <span className="muted numeric">{formatCount(rows.partial ? (rows.total ?? 0) : 0)} found</span>
      <ProgressBar progress={progress} />
      <IconButton
        icon={rows.stopped ? Play : Square}
        label={rows.stopped ? 'Continue the search' : 'Stop the search'}
        onClick={rows.stopped ? rows.resume : rows.stop}
      />
    </>
  );
}

function Tally({ rows, filtered }: { rows: Rows; filtered: boolean }): ReactNode {
  const { pulse } = useWorkspace();
  if (rows.progress) return <SearchProgress rows={rows} progress={rows.progress} />;
  if (rows.total === undefined) return null;
  return (
    <span className="muted numeric" role="status">
      {filtered && pulse
        ? `${formatCount(rows.total)} of ${formatCount(pulse.count)}`
        : countEntries(rows.total)}
    </span>
  );
}

function EntryList(): ReactNode {
  const workspace = useWorkspace();
  const { cache, pulse, filter, showEntries, openId } = workspace;
  const { applied, mistake } = useFilter(filter);
  const columns = COLUMNS.filter(({ name }) => name === 'url' || !pulse?.lacks?.includes(name));
  const [chosenSort, setSort] = useState<Sort>({ by: 'storedAt', descending: true });
  const sort = columns.some(({ name }) => name === chosenSort.by) ? chosenSort : BY_SIZE;
  const [total, setTotal] = useState(0);
  const view = useRowWindow(total, `${sort.by} ${sort.descending} ${applied}`);
  const rows = useRows({ cache: cache.id, filter: applied, sort }, view.first, view.end);
  if (rows.total !== undefined && rows.total !== total) setTotal(rows.total);
  const [hasHashes, setHasHashes] = useState(false);
  const topRow = rows.at(view.first);
  if (!hasHashes && topRow && keepsOnlyHash(topRow)) setHasHashes(true);

  const layout = useColumns('entryColumns', columns, view.widthPx, sort.by);
  const selection = useSelection(rows, applied);
  const frozen = rows.outdated || filter !== applied;
  const { count } = selection;
  const target = { cache, selection: selection.value, count, onDeleted: selection.none };
  const actions = frozen || count === 0 ? [] : actionsOn(target);
  const openRow = rows.locate(openId)?.row;
  const copies =
    openRow && count === 1 ? [...copyActions(cache, openRow, false), ...workActions(workspace, openRow)] : [];
  const copyAll = frozen || count === 0 ? [] : [copyUrlsAction(target, sort)];
  const startExport = (): void => askToExport(cache, applied, count > 0 ? selection.value : undefined);
  useCommands(
    frozen || total === 0
      ? {}
      : { ...movesOf(selection, view, total), ...handlersOf([...actions, ...copyAll]) },
  );

  function body(): ReactNode {
    if (rows.error)
      return <Failed title="Could not list the entries" error={rows.error} onRetry={rows.retry} />;
    if (rows.stopped && rows.outdated)
      return <Empty icon={SearchX} title="Search stopped" text="Nothing had matched so far." />;
    if (rows.total === undefined || (total === 0 && rows.progress)) return <Loading />;
    if (total === 0) {
      return (
        <Empty
          icon={SearchX}
          title="No entries match"
          text="Words match the URL, a space means “and”, and a leading - leaves matches out."
        >
          <Button onClick={() => showEntries('')}>Show all entries</Button>
        </Empty>
      );
    }
    const menu = [
      { name: 'Actions', items: actions },
      { name: 'Copy', items: count === 1 ? copies : copyAll },
      { name: 'Export', items: [{ label: 'Export…', icon: Share, run: startExport }] },
    ];
    return (
      <>
        <EntryTable
          rows={rows}
          view={view}
          selection={selection}
          menu={menu}
          frozen={frozen}
          sort={sort}
          onSort={setSort}
          layout={layout}
        />
        <SelectionBar selection={selection} total={total} actions={actions} frozen={frozen || rows.partial} />
      </>
    );
  }

  return (
    <div className="view">
      <h1 className="visually-hidden">Entries</h1>
      <div className="bar filter-bar">
        <FilterBox
          id={ENTRY_FILTER_ID}
          label="Filter entries"
          text={filter}
          mistake={mistake}
          onChange={showEntries}
          onDone={view.focus}
        />
        {mistake === null && <Tally rows={rows} filtered={applied.trim() !== ''} />}
        <ColumnsButton menu={layout.menu} />
        <IconButton icon={Share} label="Export…" disabled={frozen || total === 0} onClick={startExport} />
      </div>
      <FilterMistake id={ENTRY_FILTER_ID} text={filter} mistake={mistake} />
      {hasHashes && (
        <p className="row muted hash-note">
          <Hash aria-hidden />
          {HASH_ONLY}
        </p>
      )}
      {body()}
    </div>
  );
}

export function EntriesView(): ReactNode {
  const { pulse } = useWorkspace();
  if (pulse === undefined) return <Loading />;
  if (pulse.count === 0 && pulse.indexing) return <Loading text="Reading the cache…" />;
  return pulse.count === 0 ? <Welcome /> : <EntryList />;
}
