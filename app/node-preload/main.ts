import { subscribe } from 'node:diagnostics_channel';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import tls from 'node:tls';
import { ONE_WAY_HEADER, PORT_VARIABLE } from '../../shared/proxy/run-proxy.ts';

// `cachescope run` has every Node process load this first. Node's HTTP clients follow no proxy variable,
// so their connections are led through the run's proxy here. Other connections are left alone.

type Target = { host?: string | null; port?: number | string | null; path?: string | null; socket?: unknown };

const proxyPort = Number(process.env[PORT_VARIABLE]);
const { connect: connectTcp } = net;
const { connect: connectTls } = tls;

/** Whether the connection that is being opened right now is an HTTP client's. */
let isForHttp = false;

/** A socket that leads to `target` through the proxy, unless it is to be left alone. */
function tunnelTo(target: Target | undefined): net.Socket | undefined {
  const isWanted = isForHttp;
  isForHttp = false;
  if (!isWanted || typeof target !== 'object' || target.path || target.socket) return undefined;
  const host = target.host || 'localhost';
  // A client that follows the variables by itself, as npm and axios do.
  if (host === '127.0.0.1' && Number(target.port) === proxyPort) return undefined;

  const authority = `${net.isIPv6(host) ? `[${host}]` : encodeURI(host)}:${target.port}`;
  const socket = connectTcp({ host: '127.0.0.1', port: proxyPort, noDelay: true });
  // The caller wants its socket at once, so there is no waiting for an answer.
  socket.write(`CONNECT ${authority} HTTP/1.1\r\nHost: ${authority}\r\n${ONE_WAY_HEADER}: 1\r\n\r\n`);
  return socket;
}

function routeAgents(): void {
  const { createConnection: openPlain } = http.Agent.prototype;
  http.Agent.prototype.createConnection = function (options, ...rest) {
    isForHttp = true;
    return tunnelTo(options) ?? openPlain.call(this, options, ...rest);
  };
  const { createConnection: openSecure } = https.Agent.prototype;
  https.Agent.prototype.createConnection = function (...args) {
    isForHttp = true;
    try {
      return openSecure.apply(this, args);
    } finally {
      isForHttp = false;
    }
  };
}

function routeSockets(): void {
  net.connect = ((...args: [net.NetConnectOpts]) =>
    tunnelTo(args[0]) ?? connectTcp(...args)) as typeof net.connect;
  tls.connect = ((...[options, ...rest]: [tls.ConnectionOptions]) => {
    const socket = tunnelTo(options);
    return connectTls(socket ? { ...options, socket } : options, ...rest);
  }) as typeof tls.connect;
}

if (proxyPort > 0) {
  routeAgents();
  routeSockets();
  // fetch, and every version of undici, say so just before they connect.
  subscribe('undici:client:beforeConnect', () => {
    isForHttp = true;
    queueMicrotask(() => {
      isForHttp = false;
    });
  });
}
