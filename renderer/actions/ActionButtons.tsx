import './actions.css';
import type { ReactNode } from 'react';
import { Button } from '../ui/Button.tsx';
import type { Action } from './changes.ts';

export function ActionButtons({ label, actions }: { label: string; actions: Action[] }): ReactNode {
  return (
    <fieldset className="action-buttons" aria-label={label}>
      {actions.map(({ id, label, icon, help, hint, unable, run }) => (
        <Button
          key={id}
          look="quiet"
          icon={icon}
          aria-label={label}
          data-action={id}
          title={hint ? `${help} (${hint})` : help}
          unable={unable}
          onClick={run}
        >
          {label}
        </Button>
      ))}
    </fieldset>
  );
}
