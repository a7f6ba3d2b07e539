// biome-ignore-all lint/a11y/useSemanticElements: a fieldset cannot stand in a listbox
// biome-ignore-all lint/a11y/useKeyWithClickEvents: the field holds the focus, and names the active option
import './palette.css';
import { Search } from 'lucide-react';
import { Dialog as Radix } from 'radix-ui';
import { type KeyboardEvent, type ReactNode, useRef, useState } from 'react';
import { closeDialog, Modal } from '../ui/Dialog.tsx';
import { ItemContent, type MenuGroup, type MenuItem } from '../ui/Menu.tsx';
import { showToast } from '../ui/toasts.tsx';
import { COMMANDS, chordOf } from './commands.ts';
import { searchGroups } from './search.ts';

interface PaletteProps {
  groups: MenuGroup[];
  /** What can be done with any text. It comes last, so that there is always a way on. */
  fallback(text: string): MenuGroup;
}

const optionId = (index: number): string => `palette-option-${index}`;

export function Palette({ groups, fallback }: PaletteProps): ReactNode {
  const [text, setText] = useState('');
  const [active, setActive] = useState(0);
  const chosen = useRef<MenuItem>(undefined);
  const shown = [...searchGroups(groups, text), ...(text.trim() === '' ? [] : [fallback(text.trim())])];
  const options = shown.flatMap(({ items }) => items);

  function moveTo(index: number): void {
    const next = (index + options.length) % options.length;
    setActive(next);
    document.getElementById(optionId(next))?.scrollIntoView({ block: 'nearest' });
  }

  function choose(item: MenuItem | undefined): void {
    chosen.current = item;
    closeDialog();
  }

  /** Runs once the focus is back where it was, so that the command is free to move it. */
  function runChosen(): void {
    if (chosen.current?.unable) showToast('note', chosen.current.unable);
    else chosen.current?.run();
  }

  function onKeyDown(event: KeyboardEvent): void {
    const chord = chordOf(event);
    if (event.nativeEvent.isComposing) return;
    if (chord === 'ArrowDown') moveTo(active + 1);
    else if (chord === 'ArrowUp') moveTo(active - 1);
    else if (chord === 'Enter') choose(options[active]);
    else if (chord === COMMANDS['show-palette'].keys[0]) closeDialog();
    else return;
    event.preventDefault();
  }

  function renderOption(item: MenuItem): ReactNode {
    const index = options.indexOf(item);
    return (
      <div
        key={index}
        id={optionId(index)}
        className="menu-item"
        role="option"
        tabIndex={-1}
        title={item.unable}
        aria-selected={index === active}
        aria-disabled={item.unable !== undefined}
        data-danger={item.danger}
        onPointerMove={() => setActive(index)}
        onClick={() => choose(item)}
      >
        <ItemContent {...item} />
      </div>
    );
  }

  return (
    <Modal className="dialog palette" aria-describedby={undefined} onClosed={runChosen}>
      <Radix.Title className="visually-hidden">Commands</Radix.Title>
      <div className="bar">
        <Search className="muted" aria-hidden />
        <input
          className="grow"
          role="combobox"
          aria-label="Find a command"
          aria-autocomplete="list"
          aria-expanded
          aria-controls="palette-options"
          aria-activedescendant={optionId(active)}
          placeholder="Find a command, view, cache, host or setting"
          autoComplete="off"
          spellCheck={false}
          value={text}
          onChange={({ target }) => {
            setText(target.value);
            setActive(0);
          }}
          onKeyDown={onKeyDown}
        />
        <kbd aria-hidden>Esc</kbd>
      </div>
      {/* A new text gets a new list, which starts at its top. */}
      <div
        key={text}
        id="palette-options"
        className="scroll"
        role="listbox"
        aria-label="Commands"
        onMouseDown={(event) => event.preventDefault()}
      >
        {shown.map(({ name, items }) => (
          <div key={name} role="group" aria-label={name}>
            <div className="menu-title caption" aria-hidden>
              {name}
            </div>
            {items.map(renderOption)}
          </div>
        ))}
      </div>
    </Modal>
  );
}
