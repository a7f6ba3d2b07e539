import { Http } from 'cachescope';
import { HttpMock } from 'cachescope/testing';

export const http: Http = new HttpMock('pong');
// @ts-expect-error A type that had decayed to `any` would allow this.
export const misspelt = new Http({ cahce: 'cache.db' });
