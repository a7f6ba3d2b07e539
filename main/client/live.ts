/** A value, or a function that is asked for it at each request, so that it can change while a client runs. */
export type Live<Value> = Value | (() => Value);

export function current<Value extends boolean | number | readonly unknown[]>(
  live: Live<Value> | undefined,
): Value | undefined {
  return typeof live === 'function' ? live() : live;
}
