export const ROW_HEIGHT_PX = 28;

/** Browsers cap an element's height, and place things less exactly long before the cap. */
const MAX_CONTENT_PX = 4_000_000;

/** How a list of any length maps onto a scrollbar. An offset is a position in the full-height list. */
interface ScrollScale {
  /** The height to give the element that scrolls. */
  contentPx: number;
  maxOffsetPx: number;
  /** Pixels of offset for each pixel scrolled. It is 1 until the list outgrows the cap. */
  ratio: number;
}

export function scrollScale(rowCount: number, viewportPx: number): ScrollScale {
  const fullPx = rowCount * ROW_HEIGHT_PX;
  const contentPx = Math.min(fullPx, MAX_CONTENT_PX);
  const maxOffsetPx = Math.max(0, fullPx - viewportPx);
  return { contentPx, maxOffsetPx, ratio: fullPx > contentPx ? maxOffsetPx / (contentPx - viewportPx) : 1 };
}

/** The offset nearest to `offsetPx` at which the whole of a row shows. */
export function offsetShowing(index: number, offsetPx: number, viewportPx: number): number {
  const topPx = index * ROW_HEIGHT_PX;
  return Math.min(topPx, Math.max(offsetPx, topPx + ROW_HEIGHT_PX - viewportPx));
}
