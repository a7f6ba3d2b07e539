import { useEffect, useEffectEvent } from 'react';
import type { MenuCommand } from '../../shared/contract/desktop.ts';
import { desktop } from '../inspector/inspect.ts';

const listeners = new Set<(command: MenuCommand) => void>();

desktop?.onCommand((command) => {
  for (const listener of listeners) listener(command);
});

/** Hears what the native menu asks for. In a browser it hears nothing. */
export function useMenuCommands(handle: (command: MenuCommand) => void): void {
  const onCommand = useEffectEvent(handle);
  useEffect(() => {
    const listener = (command: MenuCommand): void => onCommand(command);
    listeners.add(listener);
    return () => void listeners.delete(listener);
  }, []);
}
