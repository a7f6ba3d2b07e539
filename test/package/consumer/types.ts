import { type CacheStatus, createFetch, getSoapClient, getSoup, Http } from 'cachescope';
import { HttpMock } from 'cachescope/testing';

const url = 'https://example.org/';
const http: Http = new HttpMock('pong');
const response = await http.request(url);

export const status: CacheStatus = response.cache;
export const heading: string = (await getSoup(url))('h1').text();
export const cachingFetch: typeof fetch = createFetch(http);
export const soap = await getSoapClient(url);

// @ts-expect-error A type that had decayed to `any` would allow this.
export const wrong: string = response.status;
// @ts-expect-error So would this.
export const misspelt = new Http({ cahce: 'cache.db' });
