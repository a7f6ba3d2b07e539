export interface Command {
  title: string;
  group: 'General' | 'Go to' | 'Select' | 'Act on the selection';
  /** As `KeyboardEvent.key` names them. `Mod` is Cmd on a Mac and Ctrl elsewhere. */
  keys: readonly string[];
}

/** Everything that a key can do. A component gives a command its meaning with `useCommands`. */
export const COMMANDS = {
  'show-palette': { title: 'Find a command', group: 'General', keys: ['Mod+k'] },
  'focus-filter': { title: 'Filter entries', group: 'General', keys: ['/'] },
  undo: { title: 'Undo the last change', group: 'General', keys: ['Mod+z'] },
  'find-in-body': { title: 'Search the body', group: 'General', keys: ['Mod+f'] },
  'show-shortcuts': { title: 'Keyboard shortcuts', group: 'General', keys: ['?'] },

  'show-entries': { title: 'Entries', group: 'Go to', keys: ['1'] },
  'show-redirects': { title: 'Redirects', group: 'Go to', keys: ['2'] },
  'show-request': { title: 'Request', group: 'Go to', keys: ['3'] },
  'show-traffic': { title: 'Traffic', group: 'Go to', keys: ['4'] },
  'show-proxy': { title: 'Proxy', group: 'Go to', keys: ['5'] },
  'show-overview': { title: 'Overview', group: 'Go to', keys: ['6'] },
  'show-settings': { title: 'Settings', group: 'Go to', keys: ['7'] },

  'next-entry': { title: 'Next entry', group: 'Select', keys: ['ArrowDown', 'j'] },
  'previous-entry': { title: 'Previous entry', group: 'Select', keys: ['ArrowUp', 'k'] },
  'extend-down': { title: 'Extend down', group: 'Select', keys: ['Shift+ArrowDown', 'Shift+j'] },
  'extend-up': { title: 'Extend up', group: 'Select', keys: ['Shift+ArrowUp', 'Shift+k'] },
  'next-page': { title: 'A screen down', group: 'Select', keys: ['PageDown'] },
  'previous-page': { title: 'A screen up', group: 'Select', keys: ['PageUp'] },
  'first-entry': { title: 'First entry', group: 'Select', keys: ['Home'] },
  'last-entry': { title: 'Last entry', group: 'Select', keys: ['End'] },
  'select-all': { title: 'All matches', group: 'Select', keys: ['Mod+a'] },
  'select-none': { title: 'Nothing', group: 'Select', keys: ['Escape'] },

  revalidate: { title: 'Revalidate', group: 'Act on the selection', keys: ['v'] },
  refetch: { title: 'Re-fetch', group: 'Act on the selection', keys: ['r'] },
  expire: { title: 'Expire', group: 'Act on the selection', keys: ['e'] },
  'set-expiry': { title: 'Set expiry…', group: 'Act on the selection', keys: ['Shift+e'] },
  pin: { title: 'Pin', group: 'Act on the selection', keys: ['p'] },
  unpin: { title: 'Unpin', group: 'Act on the selection', keys: ['Shift+p'] },
  delete: { title: 'Delete', group: 'Act on the selection', keys: ['Delete', 'Backspace'] },
  edit: { title: 'Edit…', group: 'Act on the selection', keys: ['F2'] },
  restore: { title: 'Restore previous version', group: 'Act on the selection', keys: ['Shift+r'] },
  compare: { title: 'Compare', group: 'Act on the selection', keys: ['d'] },
  'open-in-request': { title: 'Open in Request', group: 'Act on the selection', keys: ['o'] },
  'copy-urls': { title: 'Copy the selected URLs', group: 'Act on the selection', keys: ['Mod+c'] },
  'copy-url': { title: 'Copy URL', group: 'Act on the selection', keys: ['c'] },
  'copy-curl': { title: 'Copy as curl', group: 'Act on the selection', keys: ['Shift+c'] },
} as const satisfies Record<string, Command>;

export type CommandId = keyof typeof COMMANDS;

type KeyPress = Pick<KeyboardEvent, 'key' | 'ctrlKey' | 'metaKey' | 'shiftKey' | 'altKey'>;

/** A key press in the notation of `keys`. */
export function chordOf({ key, ctrlKey, metaKey, shiftKey, altKey }: KeyPress): string {
  // Which symbols and digits need Shift depends on the keyboard layout.
  const shifted = shiftKey && /^[a-z]/i.test(key);
  const name = key.length === 1 ? key.toLowerCase() : key;
  return [(ctrlKey || metaKey) && 'Mod', altKey && 'Alt', shifted && 'Shift', name].filter(Boolean).join('+');
}

export function chordLabel(chord: string): string {
  const names: Record<string, string> = {
    Mod: navigator.userAgent.includes('Mac') ? '⌘' : 'Ctrl',
    ArrowDown: '↓',
    ArrowUp: '↑',
    Escape: 'Esc',
  };
  return chord
    .split('+')
    .map((key) => names[key] ?? (key.length === 1 ? key.toUpperCase() : key))
    .join('+');
}

export function shortcutOf(id: CommandId): string {
  return chordLabel(COMMANDS[id].keys[0]);
}
