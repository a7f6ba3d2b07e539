/** Every IPC channel between the preload script and the main process. */
export const CHANNELS = {
  call: 'cachescope:call',
  reply: 'cachescope:reply',
  command: 'cachescope:command',
  pickCache: 'cachescope:pick-cache',
  systemProxy: 'cachescope:system-proxy',
} as const;
