import { getSoup, Http } from 'cachescope';
import { HttpMock } from 'cachescope/testing';

const url = process.argv[2];
const statuses = [];
for (let run = 0; run < 2; run++) {
  const http = new Http({ cache: 'library.db' });
  statuses.push((await http.request(url)).cache);
  await http.close();
}

const $ = await getSoup(url);
const mock = new HttpMock('pong');
const mocked = (await mock.request(url)).text();
console.log(JSON.stringify({ statuses, heading: $('h1').text(), mocked, isHttp: mock instanceof Http }));
