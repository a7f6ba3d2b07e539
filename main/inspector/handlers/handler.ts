import type { CallName, CallOptions, Input, Output, Report } from '../../../shared/contract/calls.ts';
import type { Workspace } from '../workspace.ts';

export type Handlers<Names extends CallName = CallName> = {
  [Name in Names]: (
    workspace: Workspace,
    input: Input<Name>,
    options: CallOptions<Report<Name>>,
  ) => Promise<Output<Name>>;
};
