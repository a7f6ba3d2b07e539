import { useEffect, useEffectEvent } from 'react';
import { COMMANDS, type Command, type CommandId, chordOf } from './commands.ts';

export type CommandHandlers = Partial<Record<CommandId, () => void>>;

const DECLARED = Object.entries(COMMANDS) as [CommandId, Command][];
const BY_CHORD = new Map(DECLARED.flatMap(([id, { keys }]) => keys.map((chord) => [chord, id] as const)));

const SCROLLING_KEYS = /^(Arrow|Page|Home|End)/;

/** The handlers of each component that is on screen. */
const onScreen = new Set<() => CommandHandlers>();

/** The commands that have a meaning just now, in their declared order. Not to be called in a render. */
export function commandsOnScreen(): { id: CommandId; run(): void }[] {
  const all = [...onScreen].map((current) => current());
  return DECLARED.flatMap(([id]) => {
    const run = all.find((handlers) => handlers[id])?.[id];
    return run ? [{ id, run }] : [];
  });
}

export function isTextField(element: unknown): boolean {
  return element instanceof Element && element.matches('input, textarea, select');
}

/** Dialogs keep all keys, fields and menus all but the palette's, and a pane the keys that scroll it. */
function isTaken(id: CommandId, { target, key, defaultPrevented }: KeyboardEvent): boolean {
  if (defaultPrevented) return true;
  if (id === 'copy-urls' && String(getSelection()) !== '') return true;
  if (!(target instanceof Element)) return false;
  if (target.closest('[role=dialog]')) return true;
  if (isTextField(target) || target.closest('[role=menu]')) return id !== 'show-palette';
  return SCROLLING_KEYS.test(key) && target.closest('[role=tabpanel]') !== null;
}

/** Runs `handlers` on their commands' keys and from the palette, while the component is on screen. */
export function useCommands(handlers: CommandHandlers): void {
  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    const id = BY_CHORD.get(chordOf(event));
    const handler = id && handlers[id];
    if (id === undefined || handler === undefined || isTaken(id, event)) return;
    event.preventDefault();
    // A key that is held down may move the selection, but must not repeat an action.
    if (!event.repeat || COMMANDS[id].group === 'Select') handler();
  });
  const currentHandlers = useEffectEvent(() => handlers);
  useEffect(() => {
    const current = (): CommandHandlers => currentHandlers();
    onScreen.add(current);
    return () => void onScreen.delete(current);
  }, []);
  useEffect(() => {
    const listener = (event: KeyboardEvent): void => onKeyDown(event);
    window.addEventListener('keydown', listener);
    return () => window.removeEventListener('keydown', listener);
  }, []);
}
