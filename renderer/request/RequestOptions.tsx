import { type ComponentProps, type ReactNode, useState } from 'react';
import { messageOf } from '../../shared/errors.ts';
import { Checkbox } from '../ui/Checkbox.tsx';
import { Badge } from '../ui/facts.tsx';
import { Notice } from '../ui/states.tsx';
import { describeChanges, type OptionsDraft, type PemFile } from './options-draft.ts';
import { PemPicker } from './PemPicker.tsx';

type FieldOf<Value> = {
  [Field in keyof OptionsDraft]: OptionsDraft[Field] extends Value ? Field : never;
}[keyof OptionsDraft];

interface RequestOptionsProps {
  options: OptionsDraft;
  onChange(change: Partial<OptionsDraft>): void;
}

const FOLLOW_CHOICES = [
  { follow: 'safe', label: 'Safe ones' },
  { follow: 'all', label: 'All' },
  { follow: 'none', label: 'None' },
] as const;

function Group({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <fieldset className="stack">
      <legend className="caption">{title}</legend>
      {children}
    </fieldset>
  );
}

export function RequestOptions({ options, onChange }: RequestOptionsProps): ReactNode {
  const [fileProblem, setFileProblem] = useState<string | null>(null);

  const input = (label: string, field: FieldOf<string>, props?: ComponentProps<'input'>): ReactNode => (
    <label className="option">
      <span>{label}</span>
      <input
        className="field"
        autoComplete="off"
        spellCheck={false}
        value={options[field]}
        onChange={({ target }) => onChange({ [field]: target.value })}
        {...props}
      />
    </label>
  );

  const checkbox = (label: string, field: FieldOf<boolean>): ReactNode => (
    <Checkbox label={label} checked={options[field]} onChange={(checked) => onChange({ [field]: checked })} />
  );

  const picker = (label: string, field: FieldOf<PemFile | null>): ReactNode => (
    <PemPicker
      label={label}
      file={options[field]}
      onChange={(file) => {
        setFileProblem(null);
        onChange({ [field]: file });
      }}
      onError={(error) => setFileProblem(messageOf(error))}
    />
  );

  return (
    // A browser cannot point at a wrong number in a closed section.
    <details
      className="request-options"
      onInvalid={({ currentTarget }) => currentTarget.setAttribute('open', '')}
    >
      <summary>
        <span className="caption">Options</span>
        {!options.verifyTls && <Badge tone="warn">TLS not verified</Badge>}
        <span className="muted">{describeChanges(options).join(' · ')}</span>
      </summary>
      <div className="option-groups">
        <Group title="Credentials">
          {input('User', 'user')}
          {input('Password', 'password', { type: 'password' })}
          {checkbox('Send at once, as Basic', 'basic')}
        </Group>
        <Group title="Redirects">
          <label className="option">
            <span>Follow</span>
            <select
              className="field"
              value={options.follow}
              onChange={({ target }) => onChange({ follow: FOLLOW_CHOICES[target.selectedIndex]?.follow })}
            >
              {FOLLOW_CHOICES.map(({ follow, label }) => (
                <option key={follow} value={follow}>
                  {label}
                </option>
              ))}
            </select>
          </label>
          {input('At most', 'maxRedirects', { type: 'number', min: 0, max: 1000, placeholder: '5' })}
          {checkbox('Forward Authorization', 'forwardAuth')}
        </Group>
        <Group title="Connection">
          {input('Timeout (s)', 'timeoutSeconds', {
            type: 'number',
            min: 0.001,
            max: 86_400,
            step: 'any',
            placeholder: '30',
          })}
          {input('Tries', 'tries', { type: 'number', min: 1, max: 100, placeholder: '2' })}
          <div className="option-pair">
            {checkbox('Offer HTTP/2', 'http2')}
            {checkbox('Ignore ETags', 'ignoreEtag')}
          </div>
        </Group>
        <Group title="TLS">
          {picker('Authority', 'authority')}
          {picker('Certificate', 'cert')}
          {(options.cert ?? options.key) && (
            <>
              {picker('Key', 'key')}
              {input('Passphrase', 'passphrase', { type: 'password' })}
            </>
          )}
          {checkbox('Verify the server', 'verifyTls')}
        </Group>
      </div>
      {fileProblem && <Notice tone="bad">{fileProblem}</Notice>}
    </details>
  );
}
