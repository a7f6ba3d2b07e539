const CLEAN_UP_GRACE_MS = 5000;

/** Aborts on Ctrl+C or a request to end, so that work can clean up. Work that does not stop is ended. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => {
      controller.abort();
      setTimeout(() => process.exit(1), CLEAN_UP_GRACE_MS).unref();
    });
  }
  return controller.signal;
}
