import { demo } from './demo.ts';
import { open } from './open.ts';

/** In the order of the help. */
export const COMMANDS = [open, demo];
