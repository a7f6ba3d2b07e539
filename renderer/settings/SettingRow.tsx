import { Lock, RotateCcw } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { flushSync } from 'react-dom';
import type { SettingState, SettingsReport } from '../../shared/contract/settings.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Setting } from '../../shared/settings/list.ts';
import { inspect } from '../inspector/inspect.ts';
import { IconButton } from '../ui/Button.tsx';
import { Editor } from './editors.tsx';
import { showAnswer, wantedSetting } from './use-settings.ts';

interface SettingRowProps {
  setting: Setting;
  state: SettingState;
  /** Why the file cannot be read, which the view says once for all rows. */
  fileProblem: string | null;
}

function Origin({ setting, state, fileProblem }: SettingRowProps): ReactNode {
  if (state.origin === 'environment') {
    return (
      <span className="setting-origin" data-tone="warn">
        <Lock aria-hidden /> Set by {setting.variable}
      </span>
    );
  }
  if (fileProblem !== null) return null;
  return (
    <span className="setting-origin" data-tone={state.origin === 'file' ? 'info' : 'plain'}>
      {state.origin === 'file' ? 'From the file' : 'Default'}
    </span>
  );
}

export function SettingRow(props: SettingRowProps): ReactNode {
  const { setting, state, fileProblem } = props;
  const { name, title, type } = setting;
  const id = `setting-${name}`;
  const [refusal, setRefusal] = useState<string | null>(null);
  const [resets, setResets] = useState(0);
  const problem = refusal ?? (state.problem === fileProblem ? null : state.problem);
  // One click must not wipe a list that took a while to write.
  const isTable = 'fields' in type;
  const mayReset = state.origin === 'file' && (!isTable || state.problem !== null);

  const isWanted = wantedSetting.useValue() === name;
  useEffect(() => {
    if (!isWanted) return;
    wantedSetting.set(null);
    document.getElementById(id)?.scrollIntoView({ block: 'center' });
    document.getElementById(id)?.focus();
  }, [isWanted, id]);

  const apply = async (change: Promise<SettingsReport>): Promise<boolean> => {
    try {
      showAnswer(await change);
      setRefusal(null);
      return true;
    } catch (error) {
      setRefusal(messageOf(error));
      return false;
    }
  };
  const reset = async (): Promise<void> => {
    if (await apply(inspect('resetSetting', { name }))) flushSync(() => setResets(resets + 1));
    document.getElementById(id)?.focus();
  };

  return (
    <li className="setting">
      <div className="setting-words">
        {isTable ? <h3>{title}</h3> : <label htmlFor={id}>{title}</label>}
        <p id={`${id}-about`} className="muted">
          {setting.description}
        </p>
        <p className="setting-facts muted">
          <code>{name}</code>
          <Origin {...props} />
        </p>
      </div>
      <div className="setting-control row">
        {mayReset && (
          <IconButton
            icon={RotateCcw}
            label={`Reset ${title} to ${type.format(setting.default) || 'empty'}`}
            onClick={reset}
          />
        )}
        <Editor
          key={resets}
          setting={setting}
          value={state.value}
          isUnreadable={state.problem !== null}
          control={{
            id,
            disabled: state.origin === 'environment' || fileProblem !== null,
            'aria-describedby': `${id}-about ${id}-problem`,
            'aria-invalid': problem !== null,
          }}
          onSave={(value) => apply(inspect('changeSetting', { name, value }))}
          onRevert={() => setRefusal(null)}
        />
      </div>
      {problem !== null && (
        <p id={`${id}-problem`} className="setting-problem" role="alert">
          {problem}
        </p>
      )}
    </li>
  );
}
