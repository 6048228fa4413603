// A server for gdb's remote protocol, as a client of the debugger.
export { type GdbServer, serveGdb } from './server.js';
export type { GdbHost } from './stub.js';
