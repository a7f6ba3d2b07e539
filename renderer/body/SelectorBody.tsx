import './selector.css';
import { ScanSearch, SearchX } from 'lucide-react';
import { Fragment, type ReactNode } from 'react';
import type { SelectedElement, SelectorMatches } from '../../shared/contract/bodies.ts';
import { formatCount } from '../../shared/format.ts';
import { useCall } from '../inspector/queries.ts';
import { Empty, Loading, Notice } from '../ui/states.tsx';
import { createStore } from '../ui/store.ts';
import { useSettled } from '../ui/time.ts';
import type { StoredBody } from './bytes.ts';

const TYPING_PAUSE_MS = 250;

/** The selector stays as the user goes from page to page. */
const typedSelector = createStore('');

function Match({ element: { name, text, attributes, markup } }: { element: SelectedElement }): ReactNode {
  return (
    <li>
      <details>
        <summary>
          <span className="mono selector-tag">{name}</span> {text || <span className="muted">No text</span>}
        </summary>
        <pre className="mono">{markup}</pre>
      </details>
      {attributes.length > 0 && (
        <dl className="mono">
          {attributes.map(([attribute, value]) => (
            <Fragment key={attribute}>
              <dt className="muted">{attribute}</dt>
              <dd>{value}</dd>
            </Fragment>
          ))}
        </dl>
      )}
    </li>
  );
}

function Matches({ matches: { elements, total } }: { matches: SelectorMatches }): ReactNode {
  if (total === 0)
    return (
      <Empty icon={SearchX} title="Nothing matches" text="What a page’s scripts would add is not here." />
    );
  return (
    <div className="scroll">
      <ol className="selector-matches" aria-label="Matches">
        {elements.map((element, index) => (
          <Match key={index} element={element} />
        ))}
      </ol>
      {total > elements.length && (
        <p className="preview-note">The first {formatCount(elements.length)} are listed.</p>
      )}
    </div>
  );
}

export function SelectorBody({ body: { entry, version } }: { body: StoredBody }): ReactNode {
  const typed = typedSelector.useValue();
  const selector = useSettled(typed.trim(), TYPING_PAUSE_MS);
  const enabled = selector !== '';
  const { data, error } = useCall(
    'bodySelect',
    { ...entry, selector },
    { version, enabled, keepPrevious: enabled },
  );

  function outcome(): ReactNode {
    if (!enabled) {
      const text = 'See what it finds in this stored page. No request is sent.';
      return <Empty icon={ScanSearch} title="Try a CSS selector" text={text} />;
    }
    if (error) return <Notice tone="bad">{error.message}</Notice>;
    return data ? <Matches matches={data} /> : <Loading />;
  }

  return (
    <div className="body-content selector">
      <search className="bar">
        <input
          className="field grow mono"
          type="search"
          aria-label="CSS selector"
          placeholder="article h2 > a[href]"
          spellCheck={false}
          value={typed}
          onChange={({ target }) => typedSelector.set(target.value)}
        />
        <span className="muted numeric" role="status">
          {data && `${formatCount(data.total)} ${data.total === 1 ? 'match' : 'matches'}`}
        </span>
      </search>
      {outcome()}
    </div>
  );
}
