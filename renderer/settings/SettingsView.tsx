import { setPreference, THEMES, usePreference } from '../shell/preferences.ts';
import { Segmented } from '../ui/Button.tsx';
import './settings.css';
import { Copy } from 'lucide-react';
import type { ReactNode } from 'react';
import type { SettingsReport } from '../../shared/contract/settings.ts';
import { settingsBySection } from '../../shared/settings/list.ts';
import { IconButton } from '../ui/Button.tsx';
import { Loaded, Notice } from '../ui/states.tsx';
import { copyText } from '../ui/toasts.tsx';
import { SettingRow } from './SettingRow.tsx';
import { useSettings } from './use-settings.ts';

function Appearance(): ReactNode {
  return (
    <section className="stack" aria-label="Window">
      <h2 className="caption">Window</h2>
      <div className="card">
        <div className="setting">
          <div className="setting-words">
            <h3>Theme</h3>
            <p className="muted">The colours of this window.</p>
          </div>
          <div className="setting-control row">
            <Segmented
              label="Theme"
              options={THEMES}
              value={usePreference('theme')}
              onChange={(theme) => setPreference('theme', theme)}
            />
          </div>
        </div>
      </div>
    </section>
  );
}

function Sections({
  report: { path, problem, warnings, settings: states },
}: {
  report: SettingsReport;
}): ReactNode {
  return (
    <div className="scroll settings">
      {problem !== null && <Notice tone="bad">{problem}</Notice>}
      {warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {warning}
        </Notice>
      ))}
      <Appearance />
      {settingsBySection().map(([section, settings]) => (
        <section key={section} className="stack" aria-label={section}>
          <h2 className="caption">{section}</h2>
          <ul className="card">
            {settings.map((setting) => {
              const state = states.find(({ name }) => name === setting.name);
              return (
                state && (
                  <SettingRow key={setting.name} setting={setting} state={state} fileProblem={problem} />
                )
              );
            })}
          </ul>
        </section>
      ))}
      <p className="settings-path row muted">
        <span>
          Saved in <code>{path}</code>
        </span>
        <IconButton icon={Copy} label="Copy the path" onClick={() => copyText(path, 'the path')} />
      </p>
    </div>
  );
}

export function SettingsView(): ReactNode {
  return (
    <div className="view">
      <div className="bar titled">
        <h1>Settings</h1>
        <span className="muted truncate">Changes apply at once, here and on the command line.</span>
      </div>
      <Loaded query={useSettings()} what="the settings">
        {(report) => <Sections report={report} />}
      </Loaded>
    </div>
  );
}
