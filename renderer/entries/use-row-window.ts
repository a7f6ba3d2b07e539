import { useEffect, useEffectEvent, useLayoutEffect, useState } from 'react';
import { flushSync } from 'react-dom';
import { useSize } from '../ui/use-size.ts';
import { offsetShowing, ROW_HEIGHT_PX, scrollScale } from './scroll-scale.ts';

const OVERSCAN_ROWS = 12;

export interface RowWindow {
  /** For the element that scrolls. It starts with a sticky header, one row high. */
  attach(scroller: HTMLElement | null): void;
  onScroll(): void;
  contentPx: number;
  widthPx: number;
  /** The rows to render: from `first` up to, and without, `end`. */
  first: number;
  end: number;
  firstTopPx: number;
  firstVisible: number;
  rowsOnScreen: number;
  reveal(index: number): void;
  focus(): void;
}

/** Tracks which rows of a long list are on screen. A new `listKey` goes back to the top. */
export function useRowWindow(rowCount: number, listKey: string): RowWindow {
  const [scroller, attach] = useState<HTMLElement | null>(null);
  const { width, height } = useSize(scroller);
  const viewportPx = Math.max(0, height - ROW_HEIGHT_PX);
  const [position, setPosition] = useState({ offsetPx: 0, scrollTop: 0, listKey });
  if (position.listKey !== listKey) setPosition({ offsetPx: 0, scrollTop: 0, listKey });
  const { contentPx, maxOffsetPx, ratio } = scrollScale(rowCount, viewportPx);
  const offsetPx = Math.min(position.offsetPx, maxOffsetPx);

  function scrollTo(wantedPx: number): void {
    if (scroller === null) return;
    const nextPx = Math.max(0, Math.min(wantedPx, maxOffsetPx));
    scroller.scrollTop = nextPx / ratio;
    setPosition({ offsetPx: nextPx, scrollTop: scroller.scrollTop, listKey });
  }

  function onScroll(): void {
    if (scroller === null || scroller.scrollTop === position.scrollTop) return;
    setPosition({ offsetPx: scroller.scrollTop * ratio, scrollTop: scroller.scrollTop, listKey });
  }

  // The element may be new, shown again, or left where the list before was.
  const restore = useEffectEvent((element: HTMLElement, _listKey: string) => {
    element.scrollTop = position.scrollTop;
  });
  useLayoutEffect(() => {
    if (scroller !== null) restore(scroller, listKey);
  }, [scroller, listKey]);

  // The scrollbar of a scaled list covers several rows a pixel. The wheel should keep its usual pace.
  const scaled = ratio > 1;
  const onWheel = useEffectEvent((event: WheelEvent) => {
    if (event.ctrlKey) return;
    event.preventDefault();
    // At once, so that the scroll event which follows is not taken for a drag of the scrollbar.
    flushSync(() => scrollTo(offsetPx + event.deltaY));
  });
  useEffect(() => {
    if (scroller === null || !scaled) return;
    const listener = (event: WheelEvent): void => onWheel(event);
    scroller.addEventListener('wheel', listener, { passive: false });
    return () => scroller.removeEventListener('wheel', listener);
  }, [scroller, scaled]);

  const firstVisible = Math.floor(offsetPx / ROW_HEIGHT_PX);
  const rowsOnScreen = Math.floor(viewportPx / ROW_HEIGHT_PX);
  const first = Math.max(0, firstVisible - OVERSCAN_ROWS);
  return {
    attach,
    onScroll,
    contentPx,
    widthPx: width,
    first,
    end: Math.min(rowCount, firstVisible + rowsOnScreen + OVERSCAN_ROWS),
    firstTopPx: first * ROW_HEIGHT_PX + (scaled ? position.scrollTop - offsetPx : 0),
    firstVisible,
    rowsOnScreen,
    reveal: (index) => scrollTo(offsetShowing(index, offsetPx, Math.max(viewportPx, ROW_HEIGHT_PX))),
    focus: () => scroller?.focus(),
  };
}
