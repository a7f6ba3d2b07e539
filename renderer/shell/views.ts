import { Activity, ChartBar, List, type LucideIcon, Route, Send, Settings, Waypoints } from 'lucide-react';
import type { ComponentType } from 'react';
import { EntriesView } from '../entries/EntriesView.tsx';
import { OverviewView } from '../overview/OverviewView.tsx';
import { ProxyView } from '../proxy/ProxyView.tsx';
import { RedirectsView } from '../redirects/RedirectsView.tsx';
import { RequestView } from '../request/RequestView.tsx';
import { SettingsView } from '../settings/SettingsView.tsx';
import { ProxyMark } from '../traffic/ProxyMark.tsx';
import { TrafficView } from '../traffic/TrafficView.tsx';
import type { ViewId } from './context.ts';

interface View {
  id: ViewId;
  title: string;
  icon: LucideIcon;
  Content: ComponentType;
  /** It has nothing to show unless requests can go through the cache. */
  needsFetch?: boolean;
  /** Stands beside the title in the sidebar. */
  Mark?: ComponentType;
}

/** The views, in the sidebar's order. Each has a `show-ID` command. */
export const VIEWS: readonly View[] = [
  { id: 'entries', title: 'Entries', icon: List, Content: EntriesView },
  { id: 'redirects', title: 'Redirects', icon: Route, Content: RedirectsView },
  { id: 'request', title: 'Request', icon: Send, Content: RequestView, needsFetch: true },
  {
    id: 'traffic',
    title: 'Traffic',
    icon: Activity,
    Content: TrafficView,
    Mark: ProxyMark,
    needsFetch: true,
  },
  { id: 'proxy', title: 'Proxy', icon: Waypoints, Content: ProxyView },
  { id: 'overview', title: 'Overview', icon: ChartBar, Content: OverviewView },
  { id: 'settings', title: 'Settings', icon: Settings, Content: SettingsView },
];
