import './filter.css';
import { ListFilter, X } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import type { FilterError } from '../../shared/filter/model.ts';
import { suggest } from '../../shared/filter/suggest.ts';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';
import { IconButton } from '../ui/Button.tsx';
import { Notice } from '../ui/states.tsx';

interface FilterBoxProps {
  id: string;
  label: string;
  text: string;
  mistake: FilterError | null;
  onChange(text: string): void;
  /** The user has finished typing, and wants to move on to the results. */
  onDone?: () => void;
}

export function FilterBox({ id, label, text, mistake, onChange, onDone }: FilterBoxProps): ReactNode {
  const { cache } = useWorkspace();
  const input = useRef<HTMLInputElement>(null);
  const [caret, setCaret] = useState(0);
  const [wanted, setWanted] = useState(false);
  const [active, setActive] = useState(-1);
  const { data: hosts = [] } = useCall('hosts', { cache: cache.id });

  const offer = suggest(text, Math.min(caret, text.length), { hosts: hosts.map((host) => host.label) });
  // Suggestions would cover the message about a mistake in an earlier term.
  const options = wanted && (mistake === null || mistake.to >= offer.from) ? offer.suggestions : [];

  function accept(insert: string): void {
    const end = offer.from + insert.length;
    flushSync(() => {
      onChange(text.slice(0, offer.from) + insert + text.slice(offer.to));
      setCaret(end);
      setActive(-1);
      setWanted(/[:<>]$/.test(insert));
    });
    input.current?.setSelectionRange(end, end);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { key } = event;
    const chosen = options[active];
    if (event.nativeEvent.isComposing) return;
    if (key === 'ArrowDown' && options.length > 0) setActive((active + 1) % options.length);
    else if (key === 'ArrowUp' && options.length > 0) setActive((active <= 0 ? options.length : active) - 1);
    else if ((key === 'Enter' || key === 'Tab') && chosen) accept(chosen.insert);
    else if (key === 'Escape' && options.length > 0) setWanted(false);
    else if (key === 'Escape' && text !== '') onChange('');
    else if (key === 'Enter' || key === 'ArrowDown' || key === 'Escape') {
      setWanted(false);
      if (mistake === null) onDone?.();
    } else return;
    event.preventDefault();
  }

  return (
    <div className="filter-box">
      <ListFilter aria-hidden />
      <input
        ref={input}
        id={id}
        className="field mono"
        role="combobox"
        aria-label={label}
        aria-autocomplete="list"
        aria-expanded={options.length > 0}
        aria-controls={`${id}-options`}
        aria-activedescendant={options[active] && `${id}-option-${active}`}
        aria-invalid={mistake !== null}
        aria-describedby={mistake ? `${id}-mistake` : undefined}
        placeholder="Filter by URL, or host: status: type: is:stale"
        autoComplete="off"
        spellCheck={false}
        value={text}
        onChange={({ target }) => {
          onChange(target.value);
          setCaret(target.selectionStart ?? 0);
          setWanted(true);
          setActive(-1);
        }}
        onSelect={({ currentTarget }) => setCaret(currentTarget.selectionStart ?? 0)}
        onFocus={() => setWanted(text === '')}
        onBlur={() => {
          setWanted(false);
          setActive(-1);
        }}
        onKeyDown={onKeyDown}
      />
      {text !== '' && <IconButton icon={X} label="Clear the filter" onClick={() => onChange('')} />}
      <div
        id={`${id}-options`}
        className="menu"
        role="listbox"
        aria-label="Suggestions"
        hidden={options.length === 0}
      >
        {options.map(({ insert, description }, index) => (
          <div
            key={insert}
            id={`${id}-option-${index}`}
            className="menu-item"
            role="option"
            tabIndex={-1}
            aria-selected={index === active}
            onMouseDown={(event) => {
              event.preventDefault();
              accept(insert);
            }}
          >
            <code className="truncate">{insert}</code>
            <span className="menu-hint truncate">{description}</span>
          </div>
        ))}
      </div>
    </div>
  );
}

/** Says what is wrong with the filter in the box `id`, and marks where. */
export function FilterMistake({
  id,
  text,
  mistake,
}: Pick<FilterBoxProps, 'id' | 'text' | 'mistake'>): ReactNode {
  if (mistake === null) return null;
  return (
    <div id={`${id}-mistake`} className="filter-mistake">
      <Notice tone="bad">
        <code>
          {text.slice(0, mistake.from)}
          <mark>{text.slice(mistake.from, mistake.to) || ' '}</mark>
          {text.slice(mistake.to)}
        </code>
        <p>{mistake.message}</p>
      </Notice>
    </div>
  );
}
