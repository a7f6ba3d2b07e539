import { Copy } from 'lucide-react';
import type { ReactNode } from 'react';
import { IconButton } from './Button.tsx';
import { copyText } from './toasts.tsx';
import './line-to-copy.css';

/** A line for a terminal or a program. The window runs nothing itself. */
export function LineToCopy({ text, what }: { text: string; what: string }): ReactNode {
  return (
    <span className="line-to-copy">
      <code>{text}</code>
      <IconButton icon={Copy} label={`Copy ${what}`} onClick={() => copyText(text, what)} />
    </span>
  );
}

export function RunLine(): ReactNode {
  return <LineToCopy text="cachescope run -- python scraper.py" what="the command" />;
}
