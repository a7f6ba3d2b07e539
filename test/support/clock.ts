export const START_MS = Date.UTC(2030, 0, 1);

/** A clock that moves only when told to. `set(5)` is five seconds after the start. */
export function manualClock() {
  let nowMs = START_MS;
  return {
    now: () => nowMs,
    set(seconds: number) {
      nowMs = START_MS + seconds * 1000;
    },
  };
}

export function httpDate(seconds: number) {
  return new Date(START_MS + seconds * 1000).toUTCString();
}
