// biome-ignore-all lint/a11y/useSemanticElements: table layout cannot place rows at a scroll offset
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid holds the focus, and names its active row
// biome-ignore-all lint/a11y/useKeyWithClickEvents: the keys are commands of the view

import { PanelRight } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useLayoutEffect, useRef } from 'react';
import type { TrafficRow } from '../../shared/contract/traffic.ts';
import { formatMs } from '../../shared/format.ts';
import { headlineOf } from '../../shared/traffic.ts';
import { useCommands } from '../commands/use-commands.ts';
import { ROW_HEIGHT_PX } from '../entries/scroll-scale.ts';
import { useRowWindow } from '../entries/use-row-window.ts';
import { useWorkspace } from '../shell/context.ts';
import { IconButton } from '../ui/Button.tsx';
import { Status, Url } from '../ui/facts.tsx';
import { RightClickMenu } from '../ui/Menu.tsx';
import type { TableColumn } from '../ui/table-columns.tsx';
import { ColumnEdge, useColumns } from '../ui/table-columns.tsx';
import { exactTime } from '../ui/time.ts';
import type { Line } from './lines.ts';
import { RunHeading } from './RunStory.tsx';
import { Result, VIA_WORDS } from './results.tsx';
import { actionsOnRequest } from './row-actions.tsx';

const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });

function EntryLink({ id }: { id: string }): ReactNode {
  const { openEntry } = useWorkspace();
  return <IconButton icon={PanelRight} label="Open entry" tabIndex={-1} onClick={() => openEntry(id)} />;
}

const COLUMNS: (TableColumn & { cell(row: TrafficRow): ReactNode })[] = [
  {
    name: 'at',
    title: 'Time',
    width: 56,
    priority: 2,
    cell: ({ atMs }) => (
      <span className="numeric" title={exactTime(atMs)}>
        {CLOCK.format(atMs)}
      </span>
    ),
  },
  { name: 'result', title: 'Result', width: 90, cell: ({ result }) => <Result result={result} /> },
  {
    name: 'status',
    title: 'Status',
    width: 42,
    priority: 5,
    cell: ({ status }) => <Status status={status ?? null} />,
  },
  {
    name: 'url',
    title: 'Request',
    cell: ({ method, url }) => (
      <>
        {method !== 'GET' && <span className="traffic-method">{method}</span>}
        <Url url={url} />
      </>
    ),
  },
  {
    name: 'why',
    title: 'Why',
    priority: 3,
    cell: (row) => (
      <span className="truncate" title={headlineOf(row)}>
        {headlineOf(row)}
      </span>
    ),
  },
  { name: 'via', title: 'Source', width: 48, priority: 1, cell: ({ via }) => VIA_WORDS[via] },
  {
    name: 'ms',
    title: 'Took',
    width: 56,
    priority: 4,
    cell: ({ ms }) => <span className="numeric">{formatMs(ms)}</span>,
  },
  {
    name: 'entry',
    title: 'Entry',
    width: 28,
    cell: ({ entryId }) => entryId && <EntryLink id={entryId} />,
  },
];

interface TrafficTableProps {
  lines: readonly Line[];
  /** Changes with the filter, which goes back to the top. */
  listKey: string;
  selected: Line | null;
  onSelect(line: Line | null): void;
}

export function TrafficTable({ lines, listKey, selected, onSelect }: TrafficTableProps): ReactNode {
  const workspace = useWorkspace();
  const { openId, openEntry } = workspace;
  const view = useRowWindow(lines.length, listKey);
  const layout = useColumns('trafficColumns', COLUMNS, view.widthPx);
  const actions = selected?.row && actionsOnRequest(workspace, selected.row);
  const menu = actions
    ? [
        { name: 'Actions', items: actions.main },
        { name: 'Copy', items: [actions.copy] },
      ]
    : layout.menu;
  const cursor = lines.findIndex(({ key }) => key === selected?.key);
  const body = useRef<HTMLDivElement>(null);
  const before = useRef({ lines, listKey });

  // A reader who has scrolled down keeps the same rows in sight as new ones come in above.
  useLayoutEffect(() => {
    const scroller = body.current?.parentElement;
    const top = Math.ceil((scroller?.scrollTop ?? 0) / ROW_HEIGHT_PX);
    const anchor = top > 0 && before.current.listKey === listKey ? before.current.lines[top] : undefined;
    const added = anchor ? lines.findIndex(({ key }) => key === anchor.key) - top : 0;
    if (scroller && added > 0) scroller.scrollTop += added * ROW_HEIGHT_PX;
    before.current = { lines, listKey };
  }, [lines, listKey]);

  function moveTo(wanted: number): void {
    const index = Math.max(0, Math.min(wanted, lines.length - 1));
    onSelect(lines[index] ?? null);
    view.reveal(index);
    view.focus();
  }
  useCommands({
    'copy-urls': actions?.copy.run,
    'next-entry': () => moveTo(cursor + 1),
    'previous-entry': () => moveTo(cursor - 1),
    'next-page': () => moveTo(cursor + view.rowsOnScreen),
    'previous-page': () => moveTo(cursor - view.rowsOnScreen),
    'first-entry': () => moveTo(0),
    'last-entry': () => moveTo(lines.length - 1),
  });

  function onKeyDown({ key }: KeyboardEvent): void {
    if (key === 'Enter' && selected?.row?.entryId) openEntry(selected.row.entryId);
    else if (key === 'Escape' && openId === null) onSelect(null);
  }

  return (
    <div
      ref={view.attach}
      className="entry-table traffic-table scroll"
      role="grid"
      tabIndex={0}
      aria-label="Traffic"
      aria-rowcount={lines.length + 1}
      aria-activedescendant={
        cursor >= view.first && cursor < view.end ? `traffic-${selected?.key}` : undefined
      }
      onScroll={view.onScroll}
      onKeyDown={onKeyDown}
    >
      <RightClickMenu groups={layout.menu}>
        <div
          className="entry-row entry-header"
          role="row"
          aria-rowindex={1}
          style={{ height: ROW_HEIGHT_PX }}
        >
          {layout.shown.map((column) => (
            <div
              key={column.name}
              role="columnheader"
              aria-label={column.title}
              data-column={column.name}
              style={layout.styleOf(column)}
            >
              {column.name === 'entry' ? (
                <span className="visually-hidden">{column.title}</span>
              ) : (
                <>
                  {column.title}
                  <ColumnEdge column={column} layout={layout} />
                </>
              )}
            </div>
          ))}
        </div>
      </RightClickMenu>
      <RightClickMenu groups={menu}>
        <div ref={body} className="entry-rows" role="rowgroup" style={{ height: view.contentPx }}>
          <div style={{ translate: `0 ${view.firstTopPx}px` }}>
            {lines.slice(view.first, view.end).map((line, step) => (
              <div
                key={line.key}
                id={`traffic-${line.key}`}
                className="entry-row"
                style={{ height: ROW_HEIGHT_PX }}
                role="row"
                aria-rowindex={view.first + step + 2}
                aria-selected={line.key === selected?.key}
                data-cursor={line.key === selected?.key}
                data-gap={line.row?.skipped !== undefined}
                data-run={line.run ? 'heading' : line.row.run && 'request'}
                onClick={() => onSelect(line)}
                onContextMenu={() => onSelect(line)}
              >
                {line.run ? (
                  <div role="gridcell" aria-colspan={layout.shown.length} data-column="run">
                    <RunHeading run={line.run} />
                  </div>
                ) : (
                  layout.shown.map((column) => (
                    <div
                      key={column.name}
                      role="gridcell"
                      data-column={column.name}
                      style={layout.styleOf(column)}
                    >
                      {column.cell(line.row)}
                    </div>
                  ))
                )}
              </div>
            ))}
          </div>
        </div>
      </RightClickMenu>
    </div>
  );
}
