import { type ComponentType, type ReactNode, useState } from 'react';
import { RulesEditor } from './RulesEditor.tsx';
import type { EditorProps } from './TableEditor.tsx';
import { ThrottlesEditor } from './ThrottlesEditor.tsx';

function TextEditor({ setting, value, isUnreadable, control, onSave, onRevert }: EditorProps): ReactNode {
  const [draft, setDraft] = useState<string>();
  // The default stands in for a value that cannot be read, and must not look like the mistake.
  const saved = isUnreadable && value === setting.default ? '' : setting.type.format(value);
  const save = async (): Promise<void> => {
    if (draft === undefined || !(await onSave(draft))) return;
    setDraft((latest) => (latest === draft ? undefined : latest));
  };
  return (
    <input
      {...control}
      className="field"
      data-kind={setting.type.kind}
      value={draft ?? saved}
      placeholder={setting.type.format(setting.default) || 'Not set'}
      spellCheck={false}
      autoComplete="off"
      onChange={({ target }) => setDraft(target.value)}
      onBlur={save}
      onKeyDown={({ key }) => {
        if (key === 'Enter') void save();
        if (key !== 'Escape') return;
        setDraft(undefined);
        onRevert();
      }}
    />
  );
}

function SwitchEditor({ value, control, onSave }: EditorProps): ReactNode {
  const isOn = value === true;
  return (
    <button
      {...control}
      type="button"
      role="switch"
      className="switch"
      aria-checked={isOn}
      onClick={() => onSave(!isOn)}
    />
  );
}

function ChoiceEditor({ setting, value, control, onSave }: EditorProps): ReactNode {
  return (
    <select
      {...control}
      className="field"
      value={String(value)}
      onChange={({ target }) => onSave(target.value)}
    >
      {setting.type.choices?.map((choice) => (
        <option key={choice}>{choice}</option>
      ))}
    </select>
  );
}

/** By the kind of a setting's type. Any other kind is typed as text. */
const EDITORS: Record<string, ComponentType<EditorProps>> = {
  boolean: SwitchEditor,
  choice: ChoiceEditor,
  rules: RulesEditor,
  throttles: ThrottlesEditor,
};

export function Editor(props: EditorProps): ReactNode {
  const Chosen = EDITORS[props.setting.type.kind] ?? TextEditor;
  return <Chosen {...props} />;
}
