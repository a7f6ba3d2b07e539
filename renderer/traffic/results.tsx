import type { ReactNode } from 'react';
import type { TrafficResult, Via } from '../../shared/contract/traffic.ts';
import { RESULT_LOOKS } from '../ui/result-looks.ts';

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
