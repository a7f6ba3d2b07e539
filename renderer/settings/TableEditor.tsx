import type { Setting } from '../../shared/settings/list.ts';
import './tables.css';
import { ArrowDown, ArrowUp, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import type { SettingType } from '../../shared/settings/types.ts';
import { Button, IconButton } from '../ui/Button.tsx';

export interface EditorProps {
  setting: Setting;
  value: unknown;
  /** What was given cannot be used, so `value` is only a stand-in. */
  isUnreadable: boolean;
  /** For the control, so that its row labels and describes it. */
  control: { id: string; disabled: boolean; 'aria-describedby': string; 'aria-invalid': boolean };
  /** Resolves to whether the value was saved. */
  onSave(value: unknown): Promise<boolean>;
  /** The user has given up a value that was refused. */
  onRevert(): void;
}

/** A row as it is typed. */
type TextRow = Readonly<Record<string, string>>;

export interface Column {
  key: string;
  title: string;
  type: SettingType<unknown>;
  /** What an empty cell means. */
  placeholder?: string;
  /** The words for each choice, which make the cell a menu. */
  labels?: Record<string, string>;
  appliesTo?(row: TextRow): boolean;
}

interface TableEditorProps extends EditorProps {
  /** What one row is called. */
  noun: string;
  columns: readonly Column[];
  blank: TextRow;
  markedIndex?: number;
  /** For rows with more cells than fit on one line. */
  isStacked?: boolean;
}

interface CellProps {
  column: Column;
  row: TextRow;
  label: string;
  onType(text: string): void;
  onChoose(text: string): void;
  onDone(): void;
  onCancel(): void;
}

function Cell({ column, row, label, onType, onChoose, onDone, onCancel }: CellProps): ReactNode {
  const applies = column.appliesTo?.(row) ?? true;
  const common = { className: 'field', 'aria-label': label, value: applies ? (row[column.key] ?? '') : '' };
  return (
    <td data-title={column.title} data-key={column.key}>
      {column.labels ? (
        <select {...common} onChange={({ target }) => onChoose(target.value)}>
          {Object.entries(column.labels).map(([choice, words]) => (
            <option key={choice} value={choice}>
              {words}
            </option>
          ))}
        </select>
      ) : (
        <input
          {...common}
          disabled={!applies}
          placeholder={applies ? column.placeholder : '–'}
          spellCheck={false}
          autoComplete="off"
          onChange={({ target }) => onType(target.value)}
          onBlur={onDone}
          onKeyDown={({ key }) => {
            if (key === 'Enter') onDone();
            if (key === 'Escape') onCancel();
          }}
        />
      )}
    </td>
  );
}

function asText(value: unknown, columns: readonly Column[]): TextRow[] {
  return (Array.isArray(value) ? value : []).map((row: Record<string, unknown>) =>
    Object.fromEntries(
      columns.map(({ key, type }) => [key, row[key] === undefined ? '' : type.format(row[key])]),
    ),
  );
}

function applicable(row: TextRow, columns: readonly Column[]): TextRow {
  const kept = columns.filter(({ appliesTo }) => appliesTo?.(row) ?? true);
  return Object.fromEntries(kept.map(({ key }) => [key, row[key] ?? '']));
}

/** Saves the whole list whenever a cell is left. A row with nothing typed in it is not saved. */
export function TableEditor(props: TableEditorProps): ReactNode {
  const { noun, columns, blank, markedIndex, value, control, isUnreadable, onSave, onRevert } = props;
  const [draft, setDraft] = useState<readonly TextRow[]>();
  const body = useRef<HTMLTableSectionElement>(null);
  const rows = draft ?? asText(value, columns);
  const isFilled = (row: TextRow): boolean => columns.some(({ key, labels }) => !labels && row[key]?.trim());

  const save = async (changed: readonly TextRow[]): Promise<void> => {
    setDraft(changed);
    const isSaved = await onSave(changed.filter(isFilled).map((row) => applicable(row, columns)));
    if (isSaved && changed.every(isFilled)) setDraft((latest) => (latest === changed ? undefined : latest));
  };
  const focus = (index: number, selector: string): void =>
    body.current?.rows[index]?.querySelector<HTMLElement>(selector)?.focus();
  const add = (): void => {
    flushSync(() => setDraft([...rows.filter(isFilled), blank]));
    focus(rows.filter(isFilled).length, 'input');
  };
  const move = (row: TextRow, from: number, to: number): void => {
    void save(rows.toSpliced(from, 1).toSpliced(to, 0, row));
    focus(to, to < from ? '[data-move="up"]' : '[data-move="down"]');
  };
  const remove = (index: number): void => {
    void save(rows.toSpliced(index, 1));
    document.getElementById(control.id)?.focus();
  };
  const cancel = (): void => {
    setDraft(undefined);
    onRevert();
  };

  return (
    <fieldset
      className="table-editor"
      data-stacked={props.isStacked}
      disabled={control.disabled || isUnreadable}
    >
      {rows.length > 0 && (
        <table aria-label={props.setting.title}>
          <thead>
            <tr>
              {columns.map(({ key, title }) => (
                <th key={key} data-key={key}>
                  {title}
                </th>
              ))}
              <td className="table-actions" />
            </tr>
          </thead>
          <tbody ref={body}>
            {rows.map((row, index) => {
              const name = `${noun} ${index + 1}`;
              return (
                <tr key={name} data-marked={index === markedIndex}>
                  {columns.map((column) => (
                    <Cell
                      key={column.key}
                      column={column}
                      row={row}
                      label={`${column.title} of ${name}`}
                      onType={(text) => setDraft(rows.with(index, { ...row, [column.key]: text }))}
                      onChoose={(text) => save(rows.with(index, { ...row, [column.key]: text }))}
                      onDone={() => draft && save(draft)}
                      onCancel={cancel}
                    />
                  ))}
                  <td className="table-actions">
                    <IconButton
                      icon={ArrowUp}
                      data-move="up"
                      label={`Move ${name} up`}
                      unable={index === 0 ? 'It is the first.' : undefined}
                      onClick={() => move(row, index, index - 1)}
                    />
                    <IconButton
                      icon={ArrowDown}
                      data-move="down"
                      label={`Move ${name} down`}
                      unable={index === rows.length - 1 ? 'It is the last.' : undefined}
                      onClick={() => move(row, index, index + 1)}
                    />
                    <IconButton icon={Trash2} label={`Remove ${name}`} onClick={() => remove(index)} />
                  </td>
                </tr>
              );
            })}
          </tbody>
        </table>
      )}
      <Button
        id={control.id}
        icon={Plus}
        aria-label={`Add a ${noun}`}
        aria-describedby={control['aria-describedby']}
        onClick={add}
      >
        Add a {noun}
      </Button>
    </fieldset>
  );
}
