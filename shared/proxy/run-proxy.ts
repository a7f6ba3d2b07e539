// What the proxy of a run and the script that it preloads into Node agree on.

/** Holds the proxy's port on 127.0.0.1. */
export const PORT_VARIABLE = 'CACHESCOPE_RUN_PORT';

/** On a CONNECT, it asks for no 200: what follows on the connection is the origin's alone. */
export const ONE_WAY_HEADER = 'cachescope-one-way';
