import { Copy } from 'lucide-react';
import type { ReactNode } from 'react';
import { plural } from '../../shared/format.ts';
import type { CertificateInfo, ProxyTest, TranscriptLine } from '../../shared/proxy/test-result.ts';
import { Button } from '../ui/Button.tsx';
import { Badge, HeaderLines } from '../ui/facts.tsx';
import { exactTime } from '../ui/time.ts';
import { copyText } from '../ui/toasts.tsx';

const MARKS = { sent: '>', received: '<', note: '*' };

interface FoldProps {
  title: string;
  gist: string;
  open?: boolean;
  children: ReactNode;
}

function Fold({ title, gist, open, children }: FoldProps): ReactNode {
  return (
    <details className="card proxy-fold" open={open}>
      <summary className="truncate">
        <strong>{title}</strong> <span className="muted">{gist}</span>
      </summary>
      <div className="stack">{children}</div>
    </details>
  );
}

function Certificate({
  subject,
  issuer,
  names,
  validFrom,
  validTo,
  fingerprint,
}: CertificateInfo): ReactNode {
  const facts = [
    ['Issued by', issuer],
    ['Names', names.join(', ')],
    ['Valid', `${exactTime(validFrom)} to ${exactTime(validTo)}`],
    ['Fingerprint', fingerprint],
  ];
  return (
    <li>
      <p className="row">
        <strong>{subject}</strong>
        {subject === issuer && <Badge tone="neutral">Self-signed</Badge>}
        {validTo < Date.now() && <Badge tone="bad">Expired</Badge>}
        {validFrom > Date.now() && <Badge tone="bad">Not yet valid</Badge>}
      </p>
      <dl>
        {facts
          .filter(([, value]) => value)
          .map(([name, value]) => (
            <div key={name}>
              <dt className="muted">{name}</dt>
              <dd>{value}</dd>
            </div>
          ))}
      </dl>
    </li>
  );
}

function Transcript({ messages }: { messages: TranscriptLine[] }): ReactNode {
  const lines = messages.flatMap(({ direction, text }) =>
    text.split(/\r?\n/).map((line) => ({ direction, text: line })),
  );
  const marked = ({ direction, text }: TranscriptLine): string => `${MARKS[direction]} ${text}\n`;
  return (
    <Fold title="Transcript" gist={`${plural(lines.length, 'line')}, secrets masked`}>
      <pre className="transcript" dir="ltr">
        {lines.map((line, position) => (
          <span key={position} data-direction={line.direction}>
            {marked(line)}
          </span>
        ))}
      </pre>
      <div>
        <Button icon={Copy} onClick={() => copyText(lines.map(marked).join(''), 'the transcript')}>
          Copy transcript
        </Button>
      </div>
    </Fold>
  );
}

/** What a test saw on its way. A part is open when it bears on the verdict. */
export function Evidence({ test }: { test: ProxyTest }): ReactNode {
  const { announced, certificates, transcript, diagnosis } = test;
  const [leaf] = certificates;
  return (
    <>
      {announced.length > 0 && (
        <Fold title="The proxy announces itself" gist={plural(announced.length, 'header')} open>
          <HeaderLines headers={announced} />
        </Fold>
      )}
      {leaf && (
        <Fold
          title="Certificate chain"
          gist={`${leaf.subject}, issued by ${leaf.issuer}`}
          open={diagnosis?.code === 'untrusted-certificate' || diagnosis?.code === 'tls-failed'}
        >
          <ol className="certificates" aria-label="Certificates">
            {certificates.map((certificate) => (
              <Certificate key={certificate.fingerprint} {...certificate} />
            ))}
          </ol>
        </Fold>
      )}
      {transcript.length > 0 && <Transcript messages={transcript} />}
    </>
  );
}
