import { FILTER_KEYS } from '../../shared/filter/keys.ts';
import { DIAGNOSES } from '../../shared/proxy/diagnoses.ts';
import { REASONS } from '../../shared/reasons.ts';
import { settingsBySection } from '../../shared/settings/list.ts';
import type { Row } from './table.ts';

// The product's lists as rows, for the markers in docs/.

export const SETTING_ROWS: Row[] = settingsBySection().map(([section, settings]) => [
  section,
  settings.map(({ name, type, default: value, variable, description }) => [
    { code: name },
    type.choices?.join(', ') ?? type.kind,
    { code: type.format(value) },
    { code: variable },
    description,
  ]),
]);

export const REASON_ROWS: Row[] = Object.entries(REASONS).map(([code, { rule, text }]) => [
  { code },
  text,
  rule,
]);

export const DIAGNOSIS_ROWS: Row[] = Object.entries(DIAGNOSES).map(([code, { problem, remedy }]) => [
  { code },
  problem,
  [['Try', remedy]],
]);

export const FILTER_KEY_ROWS: Row[] = FILTER_KEYS.map(({ key, example, description }) => [
  { code: `${key}:` },
  { code: example },
  description,
]);
