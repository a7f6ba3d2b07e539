import { Eye, EyeOff } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../ui/Button.tsx';

export interface Revealing {
  revealed: boolean;
  onReveal(revealed: boolean): void;
}

export function RevealButton({ revealed, onReveal }: Revealing): ReactNode {
  return (
    <Button icon={revealed ? EyeOff : Eye} onClick={() => onReveal(!revealed)}>
      {revealed ? 'Hide secrets' : 'Reveal secrets'}
    </Button>
  );
}
