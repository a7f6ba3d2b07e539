import { ChevronLeft, ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatCount } from '../../shared/format.ts';
import { IconButton } from '../ui/Button.tsx';

interface PagerProps {
  page: number;
  pageCount: number;
  onChange(page: number): void;
}

export function Pager({ page, pageCount, onChange }: PagerProps): ReactNode {
  if (pageCount <= 1) return null;
  return (
    <div className="pager row">
      <IconButton
        icon={ChevronLeft}
        label="Previous page"
        disabled={page === 0}
        onClick={() => onChange(page - 1)}
      />
      <input
        className="grow"
        type="range"
        aria-label="Page"
        min={1}
        max={pageCount}
        value={page + 1}
        onChange={({ target }) => onChange(target.valueAsNumber - 1)}
      />
      <span className="muted numeric">
        Page {formatCount(page + 1)} of {formatCount(pageCount)}
      </span>
      <IconButton
        icon={ChevronRight}
        label="Next page"
        disabled={page >= pageCount - 1}
        onClick={() => onChange(page + 1)}
      />
    </div>
  );
}
