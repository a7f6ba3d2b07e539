export const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const CLEAN_UP_GRACE_MS = 5000;

/** Aborts on Ctrl+C or a request to end, so that work can clean up. Work that does not stop is ended. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ENDING_SIGNALS) {
    process.on(name, () => {
      controller.abort();
      setTimeout(() => process.exit(1), CLEAN_UP_GRACE_MS).unref();
    });
  }
  return controller.signal;
}
