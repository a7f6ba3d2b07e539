import './button.css';
import type { LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';

interface ButtonProps extends ComponentProps<'button'> {
  look?: 'plain' | 'quiet' | 'primary' | 'danger';
  icon?: LucideIcon;
  /** Why the button cannot be used. It stays focusable, so that the reason can be read. */
  unable?: string;
}

export function Button({ look = 'plain', icon: Icon, unable, children, ...props }: ButtonProps): ReactNode {
  const blocked = unable === undefined ? {} : { 'aria-disabled': true, title: unable, onClick: undefined };
  return (
    <button type="button" className={`button ${look}`} {...props} {...blocked}>
      {Icon && <Icon aria-hidden />}
      {children && <span className="button-label">{children}</span>}
    </button>
  );
}

export function IconButton({
  label,
  ...props
}: ButtonProps & { label: string; icon: LucideIcon }): ReactNode {
  return <Button className="button quiet icon-only" aria-label={label} title={label} {...props} />;
}

interface SegmentedProps<Value> {
  label: string;
  options: readonly { value: Value; label: string }[];
  value: Value;
  onChange(value: Value): void;
}

export function Segmented<Value>({ label, options, value, onChange }: SegmentedProps<Value>): ReactNode {
  return (
    <fieldset className="segmented" aria-label={label}>
      {options.map((option) => (
        <button
          key={option.label}
          type="button"
          aria-pressed={option.value === value}
          onClick={() => onChange(option.value)}
        >
          {option.label}
        </button>
      ))}
    </fieldset>
  );
}
