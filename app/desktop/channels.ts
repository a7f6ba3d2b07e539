/** Every IPC channel between the preload script and the main process. */
export const CHANNELS = {
  call: 'cachescope:call',
  reply: 'cachescope:reply',
  command: 'cachescope:command',
  pickPath: 'cachescope:pick-path',
  systemProxy: 'cachescope:system-proxy',
} as const;
