import { ImageOff } from 'lucide-react';
import { type ReactNode, useMemo, useState } from 'react';
import { useCall } from '../inspector/queries.ts';
import { Empty, Loaded } from '../ui/states.tsx';
import type { StoredBody } from './bytes.ts';
import { inertHtml } from './inert-html.ts';

export function HtmlPreview({ body: { entry, version } }: { body: StoredBody }): ReactNode {
  const query = useCall('bodyText', { ...entry, pretty: false, page: 0 }, { version });
  const html = query.data?.text;
  const page = useMemo(() => html && inertHtml(html), [html]);
  return (
    <div className="body-content">
      <Loaded query={query} what="the page">
        {({ pageCount }) => (
          <>
            <p className="preview-note">
              Scripts, links and remote content are off.
              {pageCount > 1 && ' Only the start of this long page is shown.'}
            </p>
            <iframe
              className="html-preview"
              title="Page preview"
              sandbox=""
              referrerPolicy="no-referrer"
              srcDoc={page}
            />
          </>
        )}
      </Loaded>
    </div>
  );
}

/** An `<img>` runs no script and loads nothing more, even for SVG. */
function Picture({ source }: { source: string }): ReactNode {
  const [dimensions, setDimensions] = useState('');
  const [broken, setBroken] = useState(false);
  if (broken)
    return (
      <Empty
        icon={ImageOff}
        title="This image cannot be shown"
        text="It is damaged, or not in the format that its Content-Type names."
      />
    );
  return (
    <figure className="image-preview">
      <img
        src={source}
        alt="The stored response"
        onLoad={({ currentTarget }) =>
          setDimensions(`${currentTarget.naturalWidth} × ${currentTarget.naturalHeight}`)
        }
        onError={() => setBroken(true)}
      />
      <figcaption className="muted numeric">{dimensions}</figcaption>
    </figure>
  );
}

export function ImagePreview({ body: { entry, version, info } }: { body: StoredBody }): ReactNode {
  const query = useCall('bodyBytes', { ...entry, offset: 0, length: info.size }, { version });
  const type = /^image\/[\w.+-]+$/.test(info.mediaType) ? info.mediaType : 'application/octet-stream';
  return (
    <div className="body-content">
      <Loaded query={query} what="the image">
        {(base64) => <Picture key={version} source={`data:${type};base64,${base64}`} />}
      </Loaded>
    </div>
  );
}
