import { Copy, PanelRight, Pin, Send } from 'lucide-react';
import type { TrafficRow } from '../../shared/contract/traffic.ts';
import { openTrafficInRequest } from '../request/open-in-request.ts';
import type { WorkspaceState } from '../shell/context.ts';
import { showDialog } from '../ui/Dialog.tsx';
import type { MenuItem } from '../ui/Menu.tsx';
import { copyText } from '../ui/toasts.tsx';
import { CacheAnywayDialog, wouldRuleHelp } from './CacheAnywayDialog.tsx';

/** What can be done with a logged request, for its menu and its detail alike. */
export function actionsOnRequest(
  workspace: WorkspaceState,
  row: TrafficRow,
): { main: MenuItem[]; copy: MenuItem } {
  const { entryId, method, url } = row;
  const main: (MenuItem | false)[] = [
    wouldRuleHelp(row) && {
      label: 'Cache this anyway…',
      icon: Pin,
      run: () => showDialog(<CacheAnywayDialog row={row} />),
    },
    method !== 'CONNECT' && {
      label: 'Open in Request',
      icon: Send,
      run: () => openTrafficInRequest(workspace, row),
    },
    entryId !== undefined && {
      label: 'Open entry',
      icon: PanelRight,
      run: () => workspace.openEntry(entryId),
    },
  ];
  return {
    main: main.filter((item) => item !== false),
    copy: { label: 'Copy URL', icon: Copy, run: () => copyText(url, 'the URL') },
  };
}
