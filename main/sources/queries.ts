import type { Selection } from '../../shared/contract/calls.ts';
import type { Filter, RowCondition } from '../../shared/filter/model.ts';
import { parseFilter } from '../../shared/filter/parse.ts';
import type { Query } from '../store/catalog/query.ts';

/** With no conditions, it matches nothing. */
function anyOf(conditions: RowCondition[]): Filter {
  return { rowTerms: [{ negated: false, anyOf: conditions }], scanTerms: [] };
}

export function filterFor(selection: Selection): Filter {
  if ('filter' in selection) return parseFilter(selection.filter);
  return anyOf(selection.ids.map((text) => ({ kind: 'id', text })));
}

/** Every match, the newest first. */
export function allMatching(filter: Filter): Query {
  return { filter, sort: { by: 'storedAt', descending: true }, offset: 0, limit: Number.MAX_SAFE_INTEGER };
}

export function urlIs(url: string): Filter {
  return anyOf([{ kind: 'url-is', text: url }]);
}

export function onlyRedirects(filter: Filter): Filter {
  const { rowTerms } = anyOf([{ kind: 'is', trait: 'redirect' }]);
  return { ...filter, rowTerms: [...filter.rowTerms, ...rowTerms] };
}
