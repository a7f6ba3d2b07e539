/** Tells a program's user of something that went wrong and did not fail a request. Programs can listen for it. */
export function warn(message: string, code?: string): void {
  process.emitWarning(message, { type: 'CachescopeWarning', code });
}
