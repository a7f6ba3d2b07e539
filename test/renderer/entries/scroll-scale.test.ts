import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { offsetShowing, ROW_HEIGHT_PX, scrollScale } from '../../../renderer/entries/scroll-scale.ts';

const FIREFOX_MAX_HEIGHT_PX = 17_895_697;
const viewports = fc.integer({ min: 100, max: 3000 });

test('an ordinary list scrolls pixel for pixel', () => {
  expect(scrollScale(1000, 500)).toEqual({ contentPx: 28_000, maxOffsetPx: 27_500, ratio: 1 });
});

test('a list of any length fits a browser, and the end of the scrollbar is the end of the list', async () => {
  await fc.assert(
    fc.property(fc.integer({ min: 200, max: 100_000_000 }), viewports, (rows, viewportPx) => {
      const { contentPx, ratio } = scrollScale(rows, viewportPx);
      expect(contentPx).toBeLessThan(FIREFOX_MAX_HEIGHT_PX);
      expect((contentPx - viewportPx) * ratio + viewportPx).toBeCloseTo(rows * ROW_HEIGHT_PX, 2);
    }),
    { seed: 1 },
  );
});

test('revealing a row shows all of it, and a second time moves nothing', async () => {
  await fc.assert(
    fc.property(fc.nat(2_000_000), fc.nat(50_000_000), viewports, (index, before, viewportPx) => {
      const after = offsetShowing(index, before, viewportPx);
      expect(index * ROW_HEIGHT_PX).toBeGreaterThanOrEqual(after);
      expect((index + 1) * ROW_HEIGHT_PX).toBeLessThanOrEqual(after + viewportPx);
      expect(offsetShowing(index, after, viewportPx)).toBe(after);
    }),
    { seed: 1 },
  );
});
