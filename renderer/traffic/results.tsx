import {
  ArrowLeftRight,
  Ban,
  CircleCheck,
  CircleX,
  CloudDownload,
  History,
  type LucideIcon,
  Redo,
  RefreshCw,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { TrafficResult, Via } from '../../shared/contract/traffic.ts';
import type { Tone } from '../ui/facts.tsx';

export const RESULT_LOOKS: Record<TrafficResult, { word: string; icon: LucideIcon; tone: Tone }> = {
  hit: { word: 'Hit', icon: CircleCheck, tone: 'good' },
  revalidated: { word: 'Revalidated', icon: RefreshCw, tone: 'good' },
  stale: { word: 'Stale', icon: History, tone: 'warn' },
  miss: { word: 'Miss', icon: CloudDownload, tone: 'info' },
  'not stored': { word: 'Not stored', icon: Ban, tone: 'violet' },
  bypass: { word: 'Bypass', icon: Redo, tone: 'neutral' },
  tunnel: { word: 'Tunnel', icon: ArrowLeftRight, tone: 'neutral' },
  failed: { word: 'Failed', icon: CircleX, tone: 'bad' },
};

export const VIA_WORDS: Record<Via, string> = {
  proxy: 'Proxy',
  window: 'Window',
  cli: 'CLI',
  library: 'Library',
};

export function Result({ result }: { result: TrafficResult }): ReactNode {
  const { word, icon: Icon, tone } = RESULT_LOOKS[result];
  return (
    <span className="traffic-result toned" data-tone={tone}>
      <Icon aria-hidden />
      {word}
    </span>
  );
}
