import type { Header, HeaderList } from '../../../shared/headers.ts';
import { fieldsOf, itemsOf, PickleObject, type PickleValue, textOf } from '../pickle/values.ts';
import { damaged } from './file-record.ts';

/** A pickle can repeat one long value for two bytes a time, so its size does not bound its headers. */
const MAX_HEADER_CHARACTERS = 1024 * 1024;

/** The headers in a dict, a CaseInsensitiveDict of requests, or an HTTPMessage of Python 3. */
export function pickledHeaders(value: PickleValue | undefined): HeaderList {
  const headers: Header[] = [];
  let characters = 0;
  for (const pair of pairsIn(value)) {
    const [name, text] = [textOf(pair[0]), textOf(pair[1])];
    if (name === undefined || text === undefined) continue;
    characters += name.length + text.length;
    if (characters > MAX_HEADER_CHARACTERS) throw damaged('Its headers are larger than the limit of 1 MB.');
    headers.push([name, text]);
  }
  return headers;
}

function pairsIn(value: PickleValue | undefined): PickleValue[][] {
  const fields = fieldsOf(value);
  if (!(value instanceof PickleObject) || value.entries) return [...fields];
  return [...fieldsOf(fields.get('_store')).values(), ...itemsOf(fields.get('_headers'))].map(itemsOf);
}
