const { getSoup, Http } = require('cachescope');
const { HttpMock } = require('cachescope/testing');

async function main(url) {
  const http = new Http({ cache: 'required.db' });
  await http.request(url);
  const { cache } = await http.request(url);
  const heading = (await getSoup(url))('h1').text();
  const isOneCopy = Http === (await import('cachescope')).Http;
  console.log(JSON.stringify({ cache, heading, isHttp: new HttpMock('pong') instanceof Http, isOneCopy }));
}

main(process.argv[2]);
