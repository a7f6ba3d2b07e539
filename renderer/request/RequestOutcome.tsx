import { lazy, type ReactNode, Suspense } from 'react';
import type { Hop, RequestResult } from '../../shared/contract/requests.ts';
import { formatBytes, formatCount, plural } from '../../shared/format.ts';
import { useWorkspace } from '../shell/context.ts';
import { Button } from '../ui/Button.tsx';
import { Badge, HeaderLines, Reason, Status, Url } from '../ui/facts.tsx';
import { RESULT_LOOKS } from '../ui/result-looks.ts';
import { Loading, Notice } from '../ui/states.tsx';

const Code = lazy(async () => ({ default: (await import('../body/Code.tsx')).Code }));

function HopCard({ hop }: { hop: Hop }): ReactNode {
  const { openEntry } = useWorkspace();
  const { word, tone } = RESULT_LOOKS[hop.cache];
  return (
    <li className="card stack hop">
      <div className="row">
        <span className="numeric">
          <Status status={hop.status} text={hop.statusText} />
        </span>
        <span className="muted">{hop.method}</span>
        <span className="grow">
          <Url url={hop.url} />
        </span>
        <span className="muted numeric">{formatCount(Math.round(hop.ms))} ms</span>
      </div>
      <div className="hop-why">
        <Badge tone={tone}>{word}</Badge>
        <div className="hop-reasons">
          <Reason statement={hop.reason} />
          {hop.storage && <Reason statement={hop.storage} />}
        </div>
        {hop.entryId !== null && <Button onClick={() => openEntry(hop.entryId)}>Open entry</Button>}
      </div>
      {hop.notes.map((note) => (
        <Notice key={note} tone="warn">
          {note}
        </Notice>
      ))}
      <details>
        <summary className="muted">{plural(hop.headers.length, 'header')}</summary>
        <HeaderLines headers={hop.headers} />
      </details>
    </li>
  );
}

function FinalBody({ info, text, truncated }: NonNullable<RequestResult['body']>): ReactNode {
  return (
    <section className="card request-body">
      <div className="row">
        <h2 className="caption grow">Body</h2>
        <span className="muted">
          {[info.mediaType, formatBytes(info.size), truncated && 'only the start is shown']
            .filter(Boolean)
            .join(' · ')}
        </span>
      </div>
      {text === null ? (
        <p className="muted">This body is not text. If it was stored, its entry can show and save it.</p>
      ) : (
        <Suspense fallback={<Loading />}>
          <Code text={text} language={info.language} />
        </Suspense>
      )}
    </section>
  );
}

export function RequestOutcome({ result: { hops, body, failure } }: { result: RequestResult }): ReactNode {
  return (
    <>
      {hops.length > 0 && (
        <ol className="stack" aria-label="Hops">
          {hops.map((hop, position) => (
            <HopCard key={position} hop={hop} />
          ))}
        </ol>
      )}
      {failure && <Notice tone="bad">{failure.message}</Notice>}
      {body && body.info.kind !== 'empty' && <FinalBody {...body} />}
    </>
  );
}
