import type { ReactNode } from 'react';
import type { DiffLine, ResponseDiff } from '../../shared/contract/bodies.ts';
import type { Input } from '../../shared/contract/calls.ts';
import { useCall } from '../inspector/queries.ts';
import { Dialog } from '../ui/Dialog.tsx';
import { Status, Url } from '../ui/facts.tsx';
import { Loaded } from '../ui/states.tsx';

const SIGNS: Record<DiffLine['change'], string> = { same: ' ', added: '+', removed: '−', skipped: ' ' };

function DiffLines({ lines }: { lines: DiffLine[] }): ReactNode {
  if (lines.length === 0) return null;
  return (
    <div className="diff mono" dir="ltr">
      {lines.map(({ change, text }, line) => (
        <div key={line} data-change={change}>
          <span className="diff-sign">{SIGNS[change]}</span>
          <span className="grow">{text}</span>
        </div>
      ))}
    </div>
  );
}

export function Diff({ diff: { status, body, headers } }: { diff: ResponseDiff }): ReactNode {
  return (
    <>
      {status.before !== status.after && (
        <>
          <h3 className="caption">Status</h3>
          <p>
            <Status status={status.before} /> → <Status status={status.after} />
          </p>
        </>
      )}
      <h3 className="caption">Body</h3>
      <p className="muted">{body.summary}</p>
      <DiffLines lines={body.lines} />
      {headers.length > 0 && <h3 className="caption">Headers</h3>}
      <DiffLines lines={headers} />
    </>
  );
}

/** `stamp` differs whenever one of the two is another response. */
export function Comparison({ stamp = '', ...input }: Input<'compare'> & { stamp?: string }): ReactNode {
  return (
    <Loaded query={useCall('compare', input, { version: `compare ${stamp}` })} what="the differences">
      {(diff) => <Diff diff={diff} />}
    </Loaded>
  );
}

/** The part of a dialog that holds a diff. */
export function Differences({ children }: { children: ReactNode }): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section className="scroll stack" aria-label="Differences" tabIndex={0}>
      {children}
    </section>
  );
}

function Side({ cache, id, sign }: { cache: string; id: string; sign: string }): ReactNode {
  const { data } = useCall('entry', { cache, id, reveal: false });
  const variant = data?.variants
    .find(({ row }) => row.id === id)
    ?.selectedBy.map(({ name, value }) => `${name}: ${value ?? 'not sent'}`)
    .join(', ');
  return (
    <span className="row">
      <span className="mono">{sign}</span>
      <Url url={data?.row.url ?? null} /> {variant}
    </span>
  );
}

export function CompareDialog({
  cache,
  ids: [first = '', second = ''],
}: {
  cache: string;
  ids: string[];
}): ReactNode {
  return (
    <Dialog
      wide
      title="Compare two entries"
      description={
        <>
          <Side cache={cache} id={first} sign="−" />
          <Side cache={cache} id={second} sign="+" />
        </>
      }
    >
      <Differences>
        <Comparison cache={cache} before={{ id: first }} after={{ id: second }} />
      </Differences>
    </Dialog>
  );
}
