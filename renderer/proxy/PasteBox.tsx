import { type ReactNode, useId, useState } from 'react';
import { messageOf } from '../../shared/errors.ts';
import type { ProxyInfo } from '../../shared/proxy/info.ts';
import { parseProxy } from '../../shared/proxy/parse.ts';
import { useSettled } from '../ui/time.ts';

const TYPING_PAUSE_MS = 600;

/** Fills the fields from a proxy in any usual form, and then empties, so that no password stays in view. */
export function PasteBox({ onProxy }: { onProxy(proxy: ProxyInfo): void }): ReactNode {
  const [text, setText] = useState('');
  const [mistake, setMistake] = useState<string | null>(null);
  const shownMistake = useSettled(text, TYPING_PAUSE_MS) === text ? mistake : null;
  const mistakeId = useId();

  function read(given: string): boolean {
    setText(given);
    setMistake(null);
    if (given.trim() === '') return false;
    try {
      onProxy(parseProxy(given));
      return true;
    } catch (error) {
      setMistake(messageOf(error));
      return false;
    }
  }

  const finish = (): void => {
    if (mistake === null) setText('');
  };

  return (
    <div className="labelled grow">
      <input
        className="field mono proxy-paste"
        aria-label="Paste a proxy"
        aria-invalid={shownMistake !== null}
        aria-describedby={mistakeId}
        placeholder="Paste a proxy: a URL, host:port:user:password or export https_proxy=…"
        dir="ltr"
        spellCheck={false}
        autoComplete="off"
        value={text}
        onChange={({ target }) => read(target.value)}
        onPaste={(event) => {
          if (text !== '') return;
          // The field would join the lines of a pasted shell profile.
          event.preventDefault();
          if (read(event.clipboardData.getData('text'))) setText('');
        }}
        onBlur={finish}
        onKeyDown={({ key }) => key === 'Enter' && finish()}
      />
      <p id={mistakeId} className="toned" data-tone="bad" role="alert" hidden={shownMistake === null}>
        {shownMistake}
      </p>
    </div>
  );
}
