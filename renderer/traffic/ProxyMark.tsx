import './local-proxy.css';
import type { ReactNode } from 'react';
import { useLocalProxy } from './use-local-proxy.ts';

/** Says in the sidebar that the local proxy is running. */
export function ProxyMark(): ReactNode {
  const proxy = useLocalProxy();
  if (proxy === null) return null;
  return (
    <span className="proxy-mark" title={`The local proxy is on, at ${proxy.url}`}>
      <span className="side-label">On</span>
    </span>
  );
}
