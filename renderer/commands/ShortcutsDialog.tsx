import './shortcuts.css';
import type { ReactNode } from 'react';
import { Dialog } from '../ui/Dialog.tsx';
import { COMMANDS, type Command, chordLabel } from './commands.ts';

export function ShortcutsDialog(): ReactNode {
  const commands: Command[] = Object.values(COMMANDS);
  const groups = [...new Set(commands.map(({ group }) => group))];
  return (
    <Dialog wide title="Keyboard shortcuts" description="They work whenever you are not typing in a field.">
      <div className="scroll">
        <div className="shortcuts">
          {groups.map((group) => (
            <section key={group} className="stack">
              <h3 className="caption">{group}</h3>
              <dl>
                {commands
                  .filter((command) => command.group === group)
                  .map(({ title, keys }) => (
                    <div key={title} className="row">
                      <dt className="grow">{title}</dt>
                      <dd className="row">
                        {keys.map((chord) => (
                          <kbd key={chord}>{chordLabel(chord)}</kbd>
                        ))}
                      </dd>
                    </div>
                  ))}
              </dl>
            </section>
          ))}
        </div>
      </div>
    </Dialog>
  );
}
