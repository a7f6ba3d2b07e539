import './local-proxy.css';
import type { ReactNode } from 'react';
import { useLocalProxy } from './use-local-proxy.ts';

/** Says in the sidebar that the local proxy is running. */
export function ProxyMark(): ReactNode {
  if (useLocalProxy() === null) return null;
  return (
    <span className="proxy-mark" role="img" aria-label="The local proxy is on">
      <span className="side-label">On</span>
    </span>
  );
}
