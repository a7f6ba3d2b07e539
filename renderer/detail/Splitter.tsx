import type { ReactNode } from 'react';
import { createStore } from '../ui/store.ts';

const STORAGE_KEY = 'detail-percent';
const MIN_PERCENT = 25;
const MAX_PERCENT = 60;
const KEY_STEPS: Record<string, number> = { ArrowLeft: 2, ArrowRight: -2 };

/** The detail pane's share of the window's width. */
const percent = createStore(Number(localStorage.getItem(STORAGE_KEY)) || 35);

function resize(wanted: number): void {
  percent.set(Math.max(MIN_PERCENT, Math.min(wanted, MAX_PERCENT)));
  localStorage.setItem(STORAGE_KEY, String(percent.get()));
}

export function usePaneWidth(): string {
  return `${percent.useValue()}vw`;
}

export function Splitter(): ReactNode {
  const current = percent.useValue();
  return (
    <hr
      className="splitter"
      tabIndex={0}
      aria-label="Width of the details"
      aria-orientation="vertical"
      aria-valuemin={MIN_PERCENT}
      aria-valuemax={MAX_PERCENT}
      aria-valuenow={Math.round(current)}
      onKeyDown={({ key }) => resize(current + (KEY_STEPS[key] ?? 0))}
      onPointerDown={(event) => {
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={({ currentTarget, pointerId, clientX }) => {
        if (currentTarget.hasPointerCapture(pointerId)) resize(100 - (100 * clientX) / innerWidth);
      }}
    />
  );
}
