import { File } from 'lucide-react';
import type { ReactNode } from 'react';
import type { StoredPost } from '../../shared/contract/entries.ts';
import { formatBytes } from '../../shared/format.ts';
import { Code } from '../body/Code.tsx';
import { Empty } from '../ui/states.tsx';

/** `children` are the controls beside the title. */
export function RequestTab({ post, children }: { post: StoredPost; children: ReactNode }): ReactNode {
  const { operation, language, text, size, isCut } = post;
  return (
    <>
      <div className="bar sent-bar">
        <h3 className="caption grow truncate">
          {operation === null ? 'Body sent' : 'Envelope sent'}, {formatBytes(size)}
          {isCut && ' (only its start is shown)'}
        </h3>
        {children}
      </div>
      {language === null ? (
        <Empty icon={File} title={size === 0 ? 'This request had no body' : 'This body is not text'} />
      ) : (
        <Code text={text} language={language} />
      )}
    </>
  );
}
