import { X } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import { formatBytes } from '../../shared/format.ts';
import { Button, IconButton } from '../ui/Button.tsx';
import type { PemFile } from './options-draft.ts';

const MAX_PEM_BYTES = 2_000_000;

async function readPem(file: File): Promise<PemFile> {
  if (file.size > MAX_PEM_BYTES)
    throw new Error(`${file.name} is over ${formatBytes(MAX_PEM_BYTES)}, too large for a PEM file.`);
  // PEM is ASCII, so this leaves the same text of UTF-16 as of UTF-8, with or without a byte-order mark.
  const text = (await file.text()).replace(/[^\n -~]/g, '');
  if (text.includes('-----BEGIN ')) return { name: file.name, text };
  throw new Error(`${file.name} is not PEM. Choose a file with a “-----BEGIN” line.`);
}

interface PemPickerProps {
  label: string;
  file: PemFile | null;
  onChange(file: PemFile | null): void;
  onError(error: unknown): void;
}

export function PemPicker({ label, file, onChange, onError }: PemPickerProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <div className="option">
      <span>{label}</span>
      <span className="row pem-picker">
        <Button
          aria-label={`${label}: ${file?.name ?? 'Choose…'}`}
          title={file?.name}
          onClick={() => input.current?.click()}
        >
          {file?.name ?? 'Choose…'}
        </Button>
        {file && <IconButton label={`Remove ${file.name}`} icon={X} onClick={() => onChange(null)} />}
      </span>
      <input
        ref={input}
        type="file"
        hidden
        onChange={({ target }) => {
          const picked = target.files?.[0];
          if (picked) readPem(picked).then(onChange, onError);
          // Otherwise the same file could not be picked again.
          target.value = '';
        }}
      />
    </div>
  );
}
