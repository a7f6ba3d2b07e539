// biome-ignore-all lint/a11y/useSemanticElements: table layout cannot place rows at a scroll offset
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid holds the focus, and names its active row
// biome-ignore-all lint/a11y/useKeyWithClickEvents: the keys are commands of the view

import { ArrowDown, ArrowUp } from 'lucide-react';
import type { MouseEvent, ReactNode } from 'react';
import type { Sort } from '../../shared/contract/calls.ts';
import { type MenuGroup, RightClickMenu } from '../ui/Menu.tsx';
import type { ColumnLayout } from '../ui/table-columns.tsx';
import { ColumnEdge } from '../ui/table-columns.tsx';
import { useNow } from '../ui/time.ts';
import type { EntryColumn } from './columns.tsx';
import { ROW_HEIGHT_PX } from './scroll-scale.ts';
import type { RowWindow } from './use-row-window.ts';
import type { Rows } from './use-rows.ts';
import type { PickMode, RowSelection } from './use-selection.ts';

interface SortProps {
  sort: Sort;
  onSort(sort: Sort): void;
  layout: ColumnLayout<EntryColumn>;
}

function HeaderRow({ sort, onSort, layout }: SortProps): ReactNode {
  const Arrow = sort.descending ? ArrowDown : ArrowUp;
  const direction = sort.descending ? 'descending' : 'ascending';
  return (
    <RightClickMenu groups={layout.menu}>
      <div className="entry-row entry-header" role="row" aria-rowindex={1} style={{ height: ROW_HEIGHT_PX }}>
        {layout.shown.map((column) => {
          const { name: by, title, descending = false } = column;
          return (
            <div
              key={by}
              role="columnheader"
              aria-label={title}
              data-column={by}
              style={layout.styleOf(column)}
              aria-sort={by === sort.by ? direction : undefined}
            >
              <button
                type="button"
                onClick={() => onSort({ by, descending: by === sort.by ? !sort.descending : descending })}
              >
                {title}
                {by === sort.by && <Arrow aria-hidden />}
              </button>
              <ColumnEdge column={column} layout={layout} />
            </div>
          );
        })}
      </div>
    </RightClickMenu>
  );
}

function pickModeOf({ shiftKey, ctrlKey, metaKey }: MouseEvent): PickMode {
  if (shiftKey) return 'extend';
  return ctrlKey || metaKey ? 'toggle' : 'only';
}

interface EntryTableProps extends SortProps {
  rows: Rows;
  view: RowWindow;
  selection: RowSelection;
  menu: MenuGroup[];
  /** The rows do not answer the filter in the box, so they cannot be used. */
  frozen: boolean;
}

export function EntryTable({ rows, view, selection, menu, frozen, ...sorting }: EntryTableProps): ReactNode {
  const nowMs = useNow();
  const { cursor } = selection;
  const indexes = Array.from({ length: Math.max(0, view.end - view.first) }, (_, step) => view.first + step);

  function renderRow(index: number): ReactNode {
    const row = rows.at(index);
    if (row === undefined)
      return <div key={index} className="entry-row entry-skeleton" style={{ height: ROW_HEIGHT_PX }} />;
    const selected = selection.has(row.id);
    return (
      <div
        key={index}
        id={`entry-row-${index}`}
        className="entry-row"
        style={{ height: ROW_HEIGHT_PX }}
        role="row"
        aria-rowindex={index + 2}
        aria-selected={selected}
        data-cursor={index === cursor}
        onClick={(event) => frozen || selection.pick(index, pickModeOf(event))}
        onContextMenu={() => frozen || selected || selection.pick(index, 'only')}
      >
        {sorting.layout.shown.map((column) => (
          <div
            key={column.name}
            role="gridcell"
            data-column={column.name}
            style={sorting.layout.styleOf(column)}
          >
            {column.cell(row, nowMs)}
          </div>
        ))}
      </div>
    );
  }

  return (
    <div
      ref={view.attach}
      className="entry-table scroll"
      role="grid"
      tabIndex={0}
      aria-label="Entries"
      aria-multiselectable
      aria-busy={frozen}
      aria-rowcount={(rows.total ?? 0) + 1}
      aria-activedescendant={
        cursor !== undefined && indexes.includes(cursor) && rows.at(cursor)
          ? `entry-row-${cursor}`
          : undefined
      }
      onScroll={view.onScroll}
    >
      <HeaderRow {...sorting} />
      <RightClickMenu groups={menu}>
        <div className="entry-rows" role="rowgroup" style={{ height: view.contentPx }}>
          <div style={{ translate: `0 ${view.firstTopPx}px` }}>{indexes.map(renderRow)}</div>
        </div>
      </RightClickMenu>
    </div>
  );
}
