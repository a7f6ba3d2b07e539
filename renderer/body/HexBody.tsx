import { type ReactNode, useState } from 'react';
import { useCall } from '../inspector/queries.ts';
import { Loaded } from '../ui/states.tsx';
import type { StoredBody } from './bytes.ts';
import { fromBase64, hexDump } from './hex.ts';
import { Pager } from './Pager.tsx';

const PAGE_BYTES = 16 * 1024;
/** The width that sixteen bytes a line need. */
const WIDE_PX = 580;

export function HexBody({ body: { entry, version, info } }: { body: StoredBody }): ReactNode {
  const [page, setPage] = useState(0);
  const [wide, setWide] = useState(false);
  const offset = page * PAGE_BYTES;
  const query = useCall('bodyBytes', { ...entry, offset, length: PAGE_BYTES }, { version });

  function watchWidth(element: HTMLElement): () => void {
    const observer = new ResizeObserver(() => setWide(element.clientWidth >= WIDE_PX));
    observer.observe(element);
    return () => observer.disconnect();
  }

  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <section ref={watchWidth} className="body-content scroll" aria-label="Bytes" tabIndex={0}>
        <Loaded query={query} what="the bytes">
          {(base64) => <pre className="hex">{hexDump(fromBase64(base64), offset, wide ? 16 : 8)}</pre>}
        </Loaded>
      </section>
      <Pager page={page} pageCount={Math.ceil(info.size / PAGE_BYTES)} onChange={setPage} />
    </>
  );
}
