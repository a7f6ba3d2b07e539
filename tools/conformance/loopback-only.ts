import { Server } from 'node:http';

// Loaded before the suite's server, which has no option to bind anything but every address.

const { listen } = Server.prototype;

Server.prototype.listen = function (this: Server): Server {
  return listen.call(this, { port: 0, host: '127.0.0.1' });
};
