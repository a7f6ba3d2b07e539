import { useEffect, useEffectEvent } from 'react';
import { COMMANDS, type Command, type CommandId, chordOf } from './commands.ts';

export type CommandHandlers = Partial<Record<CommandId, () => void>>;

const BY_CHORD = new Map(
  (Object.entries(COMMANDS) as [CommandId, Command][]).flatMap(([id, { keys }]) =>
    keys.map((chord) => [chord, id] as const),
  ),
);

const SCROLLING_KEYS = /^(Arrow|Page|Home|End)/;

export function isTextField(element: unknown): boolean {
  return element instanceof Element && element.matches('input, textarea, select');
}

/** Fields, menus and dialogs keep all keys, and a pane that scrolls keeps the keys that scroll it. */
function isTaken({ target, key, defaultPrevented }: KeyboardEvent): boolean {
  if (defaultPrevented || isTextField(target)) return true;
  if (!(target instanceof Element)) return false;
  if (target.closest('[role=dialog], [role=menu]')) return true;
  return SCROLLING_KEYS.test(key) && target.closest('[role=tabpanel]') !== null;
}

/** Runs `handlers` on their commands' keys, while the component is on screen. */
export function useCommands(handlers: CommandHandlers): void {
  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    const id = BY_CHORD.get(chordOf(event));
    const handler = id && handlers[id];
    if (handler === undefined || isTaken(event)) return;
    event.preventDefault();
    // A key that is held down may move the selection, but must not repeat an action.
    if (!event.repeat || (id && COMMANDS[id].group === 'Select')) handler();
  });
  useEffect(() => {
    const listener = (event: KeyboardEvent): void => onKeyDown(event);
    window.addEventListener('keydown', listener);
    return () => window.removeEventListener('keydown', listener);
  }, []);
}
