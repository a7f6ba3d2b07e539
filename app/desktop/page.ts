import { protocol, type Session } from 'electron';
import { readRendererFile } from '../renderer-files.ts';

const SCHEME = 'cachescope';
const ORIGIN = `${SCHEME}://app`;
export const PAGE_URL = `${ORIGIN}/`;

/** What the page may load: its own files, and bytes that it already holds. */
const LOCAL_PREFIXES = [PAGE_URL, `blob:${ORIGIN}/`, 'data:', 'devtools:'];

/** Must run before the app is ready. */
export function registerScheme(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true, supportFetchAPI: true } },
  ]);
}

/** Serves the renderer, and shuts it off from the network and the machine. */
export function servePage(session: Session): void {
  session.protocol.handle(SCHEME, async ({ url }) => {
    const file = url.startsWith(PAGE_URL) ? await readRendererFile(new URL(url).pathname) : undefined;
    return file ? new Response(file.body, { headers: file.headers }) : new Response(null, { status: 404 });
  });
  session.webRequest.onBeforeRequest(({ url }, respond) => {
    respond({ cancel: !LOCAL_PREFIXES.some((prefix) => url.startsWith(prefix)) });
  });

  // "Copy as URL" and its kin need the one permission that is granted.
  const isGranted = (permission: string): boolean => permission === 'clipboard-sanitized-write';
  session.setPermissionRequestHandler((_contents, permission, respond) => respond(isGranted(permission)));
  session.setPermissionCheckHandler((_contents, permission) => isGranted(permission));

  // With a language set, Chromium downloads its dictionary even while the checker is off.
  session.setSpellCheckerEnabled(false);
  session.setSpellCheckerLanguages([]);

  session.on('will-download', (_event, item) => item.setSaveDialogOptions({ title: 'Save Body' }));
}
