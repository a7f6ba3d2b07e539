// biome-ignore-all lint/a11y/useSemanticElements: table layout cannot place rows at a scroll offset
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid holds the focus, and names its active row
// biome-ignore-all lint/a11y/useKeyWithClickEvents: the keys are commands of the view

import { PanelRight } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useLayoutEffect, useRef } from 'react';
import type { TrafficRow } from '../../shared/contract/traffic.ts';
import { headlineOf } from '../../shared/traffic.ts';
import { useCommands } from '../commands/use-commands.ts';
import { ROW_HEIGHT_PX } from '../entries/scroll-scale.ts';
import { useRowWindow } from '../entries/use-row-window.ts';
import { formatMs } from '../proxy/wording.ts';
import { useWorkspace } from '../shell/context.ts';
import { IconButton } from '../ui/Button.tsx';
import { Status, Url } from '../ui/facts.tsx';
import { exactTime } from '../ui/time.ts';
import type { Line } from './lines.ts';
import { RunHeading } from './RunStory.tsx';
import { Result, VIA_WORDS } from './results.tsx';

const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });

function EntryLink({ id }: { id: string }): ReactNode {
  const { openEntry } = useWorkspace();
  return <IconButton icon={PanelRight} label="Open entry" tabIndex={-1} onClick={() => openEntry(id)} />;
}

const COLUMNS: { name: string; title: ReactNode; cell(row: TrafficRow): ReactNode }[] = [
  {
    name: 'at',
    title: 'Time',
    cell: ({ atMs }) => (
      <span className="numeric" title={exactTime(atMs)}>
        {CLOCK.format(atMs)}
      </span>
    ),
  },
  { name: 'result', title: 'Result', cell: ({ result }) => <Result result={result} /> },
  { name: 'status', title: 'Status', cell: ({ status }) => <Status status={status ?? null} /> },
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
    cell: (row) => (
      <span className="truncate" title={headlineOf(row)}>
        {headlineOf(row)}
      </span>
    ),
  },
  { name: 'via', title: 'Source', cell: ({ via }) => VIA_WORDS[via] },
  { name: 'ms', title: 'Took', cell: ({ ms }) => <span className="numeric">{formatMs(ms)}</span> },
  {
    name: 'entry',
    title: <span className="visually-hidden">Entry</span>,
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
  const { openId, openEntry } = useWorkspace();
  const view = useRowWindow(lines.length, listKey);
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
      <div className="entry-row entry-header" role="row" aria-rowindex={1} style={{ height: ROW_HEIGHT_PX }}>
        {COLUMNS.map(({ name, title }) => (
          <div key={name} role="columnheader" data-column={name}>
            {title}
          </div>
        ))}
      </div>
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
            >
              {line.run ? (
                <div role="gridcell" aria-colspan={COLUMNS.length} data-column="run">
                  <RunHeading run={line.run} />
                </div>
              ) : (
                COLUMNS.map(({ name, cell }) => (
                  <div key={name} role="gridcell" data-column={name}>
                    {cell(line.row)}
                  </div>
                ))
              )}
            </div>
          ))}
        </div>
      </div>
    </div>
  );
}
