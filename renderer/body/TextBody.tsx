import { ChevronDown, ChevronUp } from 'lucide-react';
import { type ReactNode, useMemo, useRef, useState } from 'react';
import type { BodyMatches } from '../../shared/contract/bodies.ts';
import { formatCount } from '../../shared/format.ts';
import { useCommands } from '../commands/use-commands.ts';
import { useCall } from '../inspector/queries.ts';
import { IconButton } from '../ui/Button.tsx';
import { Loaded, Spinner } from '../ui/states.tsx';
import { useSettled } from '../ui/time.ts';
import type { StoredBody } from './bytes.ts';
import { copyBody } from './bytes.ts';
import { Code } from './Code.tsx';
import { Pager } from './Pager.tsx';

const TYPING_PAUSE_MS = 200;

function tally({ matches, total }: BodyMatches, current: number): string {
  return total === 0 || matches.length === 0
    ? 'No matches'
    : `${formatCount(current + 1)} of ${formatCount(total)}`;
}

export function TextBody({
  body: { entry, version, info },
  pretty,
}: {
  body: StoredBody;
  pretty: boolean;
}): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState('');
  const text = useSettled(typed, TYPING_PAUSE_MS);
  const search = useCall('bodySearch', { ...entry, pretty, text }, { version, enabled: text !== '' });
  const matches = search.data?.matches;

  // The page follows the current match, until the user turns it. A new search or form starts afresh.
  const scope = `${version} ${pretty} ${text}`;
  const [place, setPlace] = useState<{ scope: string; match: number; page?: number }>({ scope, match: 0 });
  if (place.scope !== scope) setPlace({ scope, match: 0 });
  const current = matches?.[place.match];
  const page = place.page ?? current?.page ?? 0;
  const query = useCall('bodyText', { ...entry, pretty, page }, { version, keepPrevious: true });
  const shownPage = query.isPlaceholderData ? undefined : query.data?.page;
  const marks = useMemo(() => matches?.filter((match) => match.page === shownPage), [matches, shownPage]);

  function step(by: number): void {
    if (matches?.length) setPlace({ scope, match: (place.match + by + matches.length) % matches.length });
  }
  useCommands({ 'find-in-body': () => input.current?.select() });

  return (
    <>
      <search className="body-search">
        <input
          ref={input}
          className="field grow"
          type="search"
          aria-label="Search the body"
          placeholder="Search"
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
          onKeyDown={({ key, shiftKey }) => key === 'Enter' && step(shiftKey ? -1 : 1)}
        />
        <span className="muted numeric" role="status" title={search.error?.message}>
          {search.isFetching && <Spinner />}
          {search.isError && 'Failed'}
          {search.data && tally(search.data, place.match)}
        </span>
        {matches && matches.length > 1 && (
          <>
            <IconButton icon={ChevronUp} label="Previous match" onClick={() => step(-1)} />
            <IconButton icon={ChevronDown} label="Next match" onClick={() => step(1)} />
          </>
        )}
      </search>
      <div className="body-content">
        <Loaded query={query} what="the text">
          {({ text, firstLine, pageCount }) => (
            <Code
              onCopyAll={pageCount > 1 ? () => copyBody({ entry, version, info }, pretty) : undefined}
              text={text}
              language={info.language}
              firstLine={firstLine}
              marks={marks}
              current={current}
            />
          )}
        </Loaded>
      </div>
      <Pager
        page={page}
        pageCount={query.data?.pageCount ?? 1}
        onChange={(turned) => setPlace({ ...place, page: turned })}
      />
    </>
  );
}
