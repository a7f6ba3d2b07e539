import { Columns3, RotateCcw, Square, SquareCheck } from 'lucide-react';
import type { CSSProperties, ReactNode } from 'react';
import { useRef } from 'react';
import type { Preferences } from '../../shared/contract/preferences.ts';
import { setPreference, usePreference } from '../shell/preferences.ts';
import { IconButton } from './Button.tsx';
import type { MenuGroup } from './Menu.tsx';
import { Menu } from './Menu.tsx';
import './table-columns.css';

/** The gap after each cell. */
const GAP_PX = 12;
const MIN_PX = 32;
const MAX_PX = 900;
/** Columns give way until each of those that stretch has this much. */
const STRETCHED_PX = 200;
const KEY_STEPS: Record<string, number> = { ArrowLeft: -8, ArrowRight: 8 };

export interface TableColumn {
  name: string;
  title: string;
  /** Without one, it takes the room that is left. */
  width?: number;
  /** In a narrow table, the column with the lowest goes first. One without stays. */
  priority?: number;
}

export interface ColumnLayout<Column> {
  shown: Column[];
  styleOf(column: Column): CSSProperties;
  resize(column: Column, width: number | undefined): void;
  /** Shows and hides each. */
  menu: MenuGroup[];
}

/** The columns that the user has chosen, as far as they fit. The one that is `needed` always does. */
export function useColumns<Column extends TableColumn>(
  preference: 'entryColumns' | 'trafficColumns',
  columns: readonly Column[],
  tablePx: number,
  needed?: string,
): ColumnLayout<Column> {
  const chosen = usePreference(preference);
  const change = ({ name }: Column, to: Preferences[typeof preference][string]): void =>
    setPreference(preference, { ...chosen, [name]: { ...chosen[name], ...to } });
  const widthOf = (column: Column): number | undefined => chosen[column.name]?.width ?? column.width;

  let shown = columns.filter(({ name }) => name === needed || chosen[name]?.isShown !== false);
  const isCrowded = (): boolean =>
    shown.reduce((sum, column) => sum + (widthOf(column) ?? STRETCHED_PX) + GAP_PX, GAP_PX) > tablePx;
  // One that the user has asked for goes last.
  const rank = ({ name, priority = 0 }: Column): number =>
    priority + (chosen[name]?.isShown ? columns.length : 0);
  const spare = shown
    .filter(({ name, priority }) => priority !== undefined && name !== needed)
    .sort((a, b) => rank(a) - rank(b));
  for (const column of spare)
    if (tablePx > 0 && isCrowded()) shown = shown.filter((other) => other !== column);

  const toggles = columns
    .filter(({ priority }) => priority !== undefined)
    .map((column) => ({
      label: column.title,
      icon: shown.includes(column) ? SquareCheck : Square,
      hint: shown.includes(column) ? 'Shown' : 'Hidden',
      unable: column.name === needed ? 'The list is sorted by it.' : undefined,
      run: () => change(column, { isShown: !shown.includes(column) }),
    }));
  return {
    shown,
    styleOf: (column) =>
      widthOf(column) === undefined ? { flex: 1 } : { flex: '0 1 auto', width: widthOf(column) },
    resize: (column, width) =>
      change(column, { width: width && Math.round(Math.max(MIN_PX, Math.min(width, MAX_PX))) }),
    menu: [
      { name: 'Columns', titled: true, items: toggles },
      {
        name: 'Reset',
        items: [{ label: 'Reset columns', icon: RotateCcw, run: () => setPreference(preference, {}) }],
      },
    ],
  };
}

/** For a header cell. It stands on the side toward the column that stretches, so that it follows the pointer. */
export function ColumnEdge<Column extends TableColumn>({
  column,
  layout,
}: {
  column: Column;
  layout: ColumnLayout<Column>;
}): ReactNode {
  const drag = useRef({ x: 0, width: 0 });
  const stretched = layout.shown.findIndex(({ width }) => width === undefined);
  const index = layout.shown.indexOf(column);
  if (index === stretched) return null;
  const direction = index < stretched ? 1 : -1;
  const widthOf = (edge: HTMLElement): number => edge.parentElement?.offsetWidth ?? 0;
  return (
    <hr
      className="column-edge"
      data-side={direction > 0 ? 'end' : 'start'}
      tabIndex={0}
      aria-label={`Width of ${column.title}`}
      aria-orientation="vertical"
      aria-valuemin={MIN_PX}
      aria-valuemax={MAX_PX}
      aria-valuenow={Number(layout.styleOf(column).width ?? STRETCHED_PX)}
      onDoubleClick={() => layout.resize(column, undefined)}
      onKeyDown={({ key, currentTarget }) =>
        KEY_STEPS[key] && layout.resize(column, widthOf(currentTarget) + direction * KEY_STEPS[key])
      }
      onPointerDown={(event) => {
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
        drag.current = { x: event.clientX, width: widthOf(event.currentTarget) };
      }}
      onPointerMove={({ currentTarget, pointerId, clientX }) => {
        if (currentTarget.hasPointerCapture(pointerId))
          layout.resize(column, drag.current.width + direction * (clientX - drag.current.x));
      }}
    />
  );
}

export function ColumnsButton({ menu }: { menu: MenuGroup[] }): ReactNode {
  return (
    <Menu groups={menu}>
      <IconButton icon={Columns3} label="Columns" />
    </Menu>
  );
}
