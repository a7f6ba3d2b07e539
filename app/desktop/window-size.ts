import { readFileSync, writeFileSync } from 'node:fs';
import { z } from 'zod';

export const MINIMUM_SIZE = { width: 640, height: 420 };
const FIRST_SIZE = { width: 1360, height: 860, maximized: false };

const windowSize = z.object({ width: z.int(), height: z.int(), maximized: z.boolean() });
type WindowSize = z.infer<typeof windowSize>;

function read(file: string): WindowSize {
  try {
    return windowSize.parse(JSON.parse(readFileSync(file, 'utf8')));
  } catch {
    return FIRST_SIZE;
  }
}

/** The remembered size, made to fit a screen that may have changed since. */
export function recallSize(file: string, screen: { width: number; height: number }): WindowSize {
  const size = read(file);
  const fit = (side: 'width' | 'height'): number =>
    Math.max(MINIMUM_SIZE[side], Math.min(size[side], screen[side]));
  return { width: fit('width'), height: fit('height'), maximized: size.maximized };
}

export function rememberSize(file: string, size: WindowSize): void {
  try {
    writeFileSync(file, JSON.stringify(size));
  } catch {
    // A folder that cannot be written must not keep the window from closing.
  }
}
