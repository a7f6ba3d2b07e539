import { Copy } from 'lucide-react';
import { copyBody } from './bytes.ts';
import './body.css';
import { Download, File } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { BodyInfo } from '../../shared/contract/bodies.ts';
import type { EntryRow } from '../../shared/contract/entries.ts';
import { formatBytes } from '../../shared/format.ts';
import { useCall } from '../inspector/queries.ts';
import { useWorkspace } from '../shell/context.ts';
import { IconButton, Segmented } from '../ui/Button.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { createStore } from '../ui/store.ts';
import { MAX_READ_BYTES, type StoredBody, saveBody } from './bytes.ts';
import { HexBody } from './HexBody.tsx';
import { HtmlPreview, ImagePreview } from './previews.tsx';
import { SelectorBody } from './SelectorBody.tsx';
import { TextBody } from './TextBody.tsx';

interface Mode {
  label: string;
  fits(info: BodyInfo): boolean;
  render(body: StoredBody): ReactNode;
}

const HEX: Mode = { label: 'Hex', fits: () => true, render: (body) => <HexBody body={body} /> };

const SELECTOR: Mode = {
  label: 'Selector',
  fits: ({ language }) => language === 'html' || language === 'xml',
  render: (body) => <SelectorBody body={body} />,
};

/** The ways to look at a body. The first that fits is the default. */
const MODES: readonly Mode[] = [
  {
    label: 'Image',
    fits: ({ kind, size }) => kind === 'image' && size <= MAX_READ_BYTES,
    render: (body) => <ImagePreview body={body} />,
  },
  { label: 'Pretty', fits: ({ canPretty }) => canPretty, render: (body) => <TextBody body={body} pretty /> },
  {
    label: 'Raw',
    fits: ({ language }) => language !== null,
    render: (body) => <TextBody body={body} pretty={false} />,
  },
  {
    label: 'Preview',
    fits: ({ language }) => language === 'html',
    render: (body) => <HtmlPreview body={body} />,
  },
  SELECTOR,
  HEX,
];

function describe({ size, storedSize, codings, charset }: BodyInfo): string {
  const stored =
    codings.length > 0 ? `, stored as ${formatBytes(storedSize)} of ${codings.join(' and ')}` : '';
  const read = charset ? ` Read as ${charset.name}, because ${charset.reason}.` : '';
  return `${formatBytes(size)}${stored}.${read}`;
}

/** Selector mode stays from entry to entry, so that one selector can be tried on many pages. */
const wasSelecting = createStore(false);

function Body({ body }: { body: StoredBody }): ReactNode {
  const [chosen, setChosen] = useState(wasSelecting.useValue() ? SELECTOR : null);
  function choose(next: Mode): void {
    setChosen(next);
    wasSelecting.set(next === SELECTOR);
  }
  const modes = MODES.filter(({ fits }) => fits(body.info));
  const mode = chosen && modes.includes(chosen) ? chosen : (modes[0] ?? HEX);
  if (body.info.kind === 'empty') return <Empty icon={File} title="This response has no body" />;
  return (
    <div className="view body">
      <div className="body-modes">
        <Segmented
          label="Show the body as"
          options={modes.map((value) => ({ value, label: value.label }))}
          value={mode}
          onChange={choose}
        />
      </div>
      <div className="body-save">
        {body.info.language !== null && (
          <IconButton icon={Copy} label="Copy body" onClick={() => copyBody(body, mode.label === 'Pretty')} />
        )}
        <IconButton icon={Download} label="Save as…" onClick={() => saveBody(body)} />
      </div>
      {mode.render(body)}
      <p className="body-note">{describe(body.info)}</p>
    </div>
  );
}

export function BodyTab({ row }: { row: EntryRow }): ReactNode {
  const { cache } = useWorkspace();
  const entry = { cache: cache.id, id: row.id };
  const version = `${row.storedAt} ${row.size}`;
  return (
    <Loaded query={useCall('bodyInfo', entry, { version, keepPrevious: true })} what="the body">
      {(info) => <Body body={{ entry, version, info }} />}
    </Loaded>
  );
}
