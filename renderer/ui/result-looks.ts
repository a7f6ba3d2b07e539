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
import type { TrafficResult } from '../../shared/contract/traffic.ts';
import type { Tone } from './facts.tsx';

/** The one word, icon and colour for each thing that can become of a request. */
export const RESULT_LOOKS: Record<TrafficResult, { word: string; icon: LucideIcon; tone: Tone }> = {
  hit: { word: 'Hit', icon: CircleCheck, tone: 'good' },
  revalidated: { word: 'Revalidated', icon: RefreshCw, tone: 'info' },
  stale: { word: 'Stale', icon: History, tone: 'warn' },
  miss: { word: 'Miss', icon: CloudDownload, tone: 'neutral' },
  'not stored': { word: 'Not stored', icon: Ban, tone: 'violet' },
  bypass: { word: 'Bypass', icon: Redo, tone: 'neutral' },
  tunnel: { word: 'Tunnel', icon: ArrowLeftRight, tone: 'neutral' },
  failed: { word: 'Failed', icon: CircleX, tone: 'bad' },
};
