import type { Input } from '../../shared/contract/calls.ts';
import { inspect } from '../inspector/inspect.ts';
import { attempt, showToast } from '../ui/toasts.tsx';
import { showAnswer } from './use-settings.ts';

/** Puts a rule before all others, in place of any with its pattern, and says how that went. */
export async function addRule(rule: Input<'addRule'>): Promise<void> {
  await attempt(async () => {
    showAnswer(await inspect('addRule', rule));
    showToast('done', `Added a rule for ${rule.pattern}.`);
  });
}
