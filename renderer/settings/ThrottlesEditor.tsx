import type { ReactNode } from 'react';
import { THROTTLE_TABLE } from '../../shared/settings/tables.ts';
import { DEFAULT_MAX_WAIT_SECONDS } from '../../shared/throttles.ts';
import type { EditorProps } from './TableEditor.tsx';
import { type Column, TableEditor } from './TableEditor.tsx';

const { fields } = THROTTLE_TABLE;

const COLUMNS: Column[] = [
  { key: 'host', title: 'Host', type: fields.host, placeholder: '*.example.org' },
  { key: 'minimumSpacing', title: 'Spacing', type: fields.minimumSpacing, placeholder: 'None' },
  { key: 'perHour', title: 'Per hour', type: fields.perHour, placeholder: 'No limit' },
  { key: 'perDay', title: 'Per day', type: fields.perDay, placeholder: 'No limit' },
  {
    key: 'maxWait',
    title: 'Longest wait',
    type: fields.maxWait,
    placeholder: fields.maxWait.format(DEFAULT_MAX_WAIT_SECONDS),
  },
];

export function ThrottlesEditor(props: EditorProps): ReactNode {
  return <TableEditor {...props} noun="throttle" columns={COLUMNS} blank={{}} />;
}
