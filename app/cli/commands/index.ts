import { ca } from './ca.ts';
import { cat } from './cat.ts';
import { compact } from './compact.ts';
import { config } from './config.ts';
import { demo } from './demo.ts';
import { doctor } from './doctor.ts';
import { edit } from './edit.ts';
import { expire } from './expire.ts';
import { explain } from './explain.ts';
import { exportCommand } from './export.ts';
import { fetch } from './fetch.ts';
import { history, restore, undo } from './history.ts';
import { importCommand } from './import.ts';
import { ls } from './ls.ts';
import { nuke } from './nuke.ts';
import { open } from './open.ts';
import { pin, unpin } from './pin.ts';
import { profiles } from './profiles.ts';
import { prune } from './prune.ts';
import { redirects } from './redirects.ts';
import { refetch } from './refetch.ts';
import { rm } from './rm.ts';
import { route } from './route.ts';
import { runCommand } from './run.ts';
import { serve } from './serve.ts';
import { stats } from './stats.ts';
import { testProxy } from './test-proxy.ts';
import { traffic } from './traffic.ts';

/** In the order of the help. */
export const COMMANDS = [
  open,
  demo,
  runCommand,
  fetch,
  serve,
  ca,
  ls,
  cat,
  explain,
  expire,
  rm,
  refetch,
  edit,
  history,
  restore,
  undo,
  pin,
  unpin,
  prune,
  compact,
  nuke,
  redirects,
  stats,
  doctor,
  importCommand,
  exportCommand,
  traffic,
  testProxy,
  route,
  profiles,
  config,
];
