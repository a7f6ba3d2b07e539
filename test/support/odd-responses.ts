import zlib from 'node:zlib';

const OK = 'HTTP/1.1 200 OK\r\nCache-Control: max-age=600\r\n';
const SIZED = 'Content-Length: 5\r\n\r\nhello';
const CHUNKS = '5\r\nhello\r\n0\r\n\r\n';

const status = (line) => `${line}\r\nCache-Control: max-age=600\r\n${SIZED}`;
const header = (line) => `${OK}${line}\r\n${SIZED}`;
const length = (value) => `${OK}Content-Length: ${value}\r\n\r\nhello`;
const transfer = (value, body = CHUNKS) => `${OK}Transfer-Encoding: ${value}\r\n\r\n${body}`;
const chunks = (body) => transfer('chunked', body);
const coded = (coding, body) =>
  `${OK}Content-Encoding: ${coding}\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
const packed = (pack, options = {}) => pack('hello', options).toString('latin1');

const GZIP = packed(zlib.gzipSync);
const ZLIB = packed(zlib.deflateSync);
const BROTLI = packed(zlib.brotliCompressSync);
const ZSTD = packed(zlib.zstdCompressSync, { params: { [zlib.constants.ZSTD_c_checksumFlag]: 1 } });
const SKIPPABLE_FRAME = '\x50\x2a\x4d\x18\x02\0\0\0ab';

/** Responses that are read. Unless it says otherwise, each has the body `hello`, gets a note and is stored. */
export const READABLE: [name: string, bytes: string, { body?: string; isTidy?: true; isStored?: false }?][] =
  [
    ['no reason phrase', status('HTTP/1.1 200'), { isTidy: true }],
    [
      'HTTP/1.0 without a length',
      'HTTP/1.0 200 OK\r\nCache-Control: max-age=600\r\n\r\nhello',
      { isTidy: true },
    ],
    ['two spaces in the status line', status('HTTP/1.1  200  OK')],
    ['a tab before the phrase', status('HTTP/1.1 200\tOK')],
    ['no space before the phrase', status('HTTP/1.1 200OK')],
    ['a lower-case version', status('http/1.1 200 OK')],
    ['HTTP/1.2', status('HTTP/1.2 200 OK')],
    ['control characters in the phrase', status('HTTP/1.1 200 O\x01\rK\xff')],
    ['a blank line before the status line', `\r\n${header('X: 1')}`],
    ['bare line feeds', header('X: 1').replaceAll('\r', '')],
    ['mixed line ends', `${OK}Content-Length: 5\n\r\nhello`],
    ['a doubled carriage return', header('X: 1\r')],
    ['a control character in a cookie', header('Set-Cookie: a=b\x01c')],
    ['DEL in a value', header('X: a\x7f')],
    ['NUL in a value', header('X: a\0b')],
    ['a carriage return in a value', header('X: a\rY: b')],
    ['a space before the colon', header('X-Thing : 1')],
    ['a space in a name', header('X Thing: 1')],
    ['brackets in a name', header('X(a): 1')],
    ['a name beyond ASCII', header('X\xe9: 1')],
    ['an empty name', header(': 1')],
    ['a line without a colon', header('PHP Warning')],
    ['a folded line', header('X: a\r\n\tb')],
    [
      '240 kB of headers',
      header(
        Array(4)
          .fill(`X: ${'a'.repeat(60_000)}`)
          .join('\r\n'),
      ),
      { isTidy: true },
    ],
    ['100 Continue, unasked', `HTTP/1.1 100 Continue\r\n\r\n${header('X: 1')}`],
    ['100 Continue with a length', `HTTP/1.1 100 Continue\r\nContent-Length: 3\r\n\r\n${header('X: 1')}`],
    ['200 interim responses', `${'HTTP/1.1 100 Continue\n\n'.repeat(200)}${header('X: 1')}`],
    ['103 Early Hints', `HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n${header('X: 1')}`, { isTidy: true }],
    ['the same length twice', header('Content-Length: 5')],
    ['the same length as a list', length('5, 05')],
    ['a length with a sign', length('+5')],
    ['a length with a unit', length('5 bytes')],
    ['a length with a fraction', length('5.0')],
    ['a negative length', length('-1')],
    ['an empty length', length('')],
    ['a space before the colon of a length', `${OK}Content-Length : 3\r\n\r\nhello`],
    ['a line end after the body', `${length('5')}\r\n`],
    ['more body than the length', length('3'), { body: 'hel' }],
    ['chunks and a length', transfer('chunked\r\nContent-Length: 3')],
    ['chunks and two lengths', transfer('chunked\r\nContent-Length: 3\r\nContent-Length: 4')],
    ['chunked, twice', transfer('chunked\r\nTransfer-Encoding: chunked')],
    ['chunked before identity', transfer('chunked, identity')],
    ['chunks in HTTP/1.0', chunks(CHUNKS).replace('1.1', '1.0')],
    ['the transfer coding identity', transfer('identity', 'hello')],
    [
      'the transfer coding gzip',
      transfer('gzip, chunked', `${GZIP.length.toString(16)}\r\n${GZIP}\r\n0\r\n\r\n`),
    ],
    [
      'a space before the colon of Transfer-Encoding',
      `${OK}Transfer-Encoding : chunked\r\n\r\n${CHUNKS}`,
      { body: CHUNKS, isStored: false },
    ],
    ['chunk extensions and trailers', chunks('5;a="\x01\r\nhello\r\n0\r\nX: 1\r\n\r\n'), { isTidy: true }],
    ['a space after a chunk size', chunks('5 \r\nhello\r\n0 \r\n\r\n')],
    ['bare line feeds in chunks', chunks('5\nhello\r\n0\n\n')],
    ['no blank line after the last chunk', chunks('5\r\nhello\r\n0\r\n')],
    ['bytes after the last chunk', chunks(`${CHUNKS}junk`)],
    ['a 204 with a body', status('HTTP/1.1 204 No Content'), { body: '' }],
    ['no blank line after the headers', OK, { body: '', isStored: false }],
    ['gzip and a line feed', coded('gzip', `${GZIP}\n`)],
    ['gzip and a comment', coded('gzip', `${GZIP}<!-- 0.2 s -->`)],
    ['gzip and half its magic', coded('gzip', `${GZIP}\x1f\x8bjunk`)],
    ['gzip in two members', coded('gzip', GZIP + GZIP), { body: 'hellohello', isTidy: true }],
    [
      'gzip with a name and an extra field',
      coded('gzip', `\x1f\x8b\x08\x0c${GZIP.slice(4, 10)}\x02\0aba.txt\0${GZIP.slice(10)}`),
      { isTidy: true },
    ],
    ['gzip without its trailer', coded('gzip', GZIP.slice(0, -8))],
    ['gzip with half its trailer', coded('gzip', GZIP.slice(0, -4))],
    [
      'gzip that is flushed and not finished',
      coded('gzip', packed(zlib.gzipSync, { finishFlush: zlib.constants.Z_SYNC_FLUSH })),
    ],
    ['zlib that is called gzip', coded('gzip', ZLIB), { isTidy: true }],
    ['gzip beside none', coded('gzip, none', GZIP), { isTidy: true }],
    ['zlib without its checksum', coded('deflate', ZLIB.slice(0, -4))],
    ['zlib and further bytes', coded('deflate', `${ZLIB}junk`)],
    ['raw deflate with a zlib checksum', coded('deflate', ZLIB.slice(2))],
    ['brotli and further bytes', coded('br', `${BROTLI}junk`)],
    ['zstd in two frames', coded('zstd', ZSTD + ZSTD), { body: 'hellohello', isTidy: true }],
    [
      'zstd among skippable frames',
      coded('zstd', SKIPPABLE_FRAME + ZSTD + SKIPPABLE_FRAME),
      { isTidy: true },
    ],
    ['zstd and a line feed', coded('zstd', `${ZSTD}\n`)],
    ['a charset as the coding', coded('UTF-8', 'hello'), { isTidy: true }],
  ];

/** Responses that are refused, with words of the cause. The docs name those that curl and requests both read. */
export const REFUSED: [name: string, bytes: string, cause: string, documented?: string][] = [
  ['two lengths that differ', header('Content-Length: 3'), 'conflicting values of Content-Length (3 and 5)'],
  ['a list of lengths that differ', length('5, 3'), 'conflicting values of Content-Length'],
  ['less body than the length', length('9'), 'before the response was complete'],
  ['no last chunk', chunks('5\r\nhello\r\n'), 'before the response was complete'],
  ['a body that is not in chunks', chunks('hello\n'), 'not in the chunks'],
  ['a chunk that is longer than its size', chunks('3\r\nhello\r\n0\r\n\r\n'), 'not in the chunks'],
  ['no status line', 'hello', 'it sent “hello”'],
  ['a status of four digits', status('HTTP/1.1 2000 OK'), 'it sent “HTTP/1.1 2000 OK”'],
  [
    'a switch of protocols',
    'HTTP/1.1 101 Switching Protocols\r\n\r\n',
    'switched',
    'A 101 that was not asked for',
  ],
  [
    'headers that break off within a line',
    `${OK}X: 1`,
    'before the response was complete',
    'Headers that break off within a line',
  ],
  [
    'gzip that is cut',
    coded('gzip', GZIP.slice(0, -10)),
    'not valid gzip',
    'Compressed data that is cut short',
  ],
  ['gzip whose second member is cut', coded('gzip', GZIP + GZIP.slice(0, 13)), 'not valid gzip'],
  [
    'gzip with a wrong checksum',
    coded('gzip', `${GZIP.slice(0, -8)}XXXX${GZIP.slice(-4)}`),
    'checksum is wrong',
  ],
  ['zlib with a wrong checksum', coded('deflate', `${ZLIB.slice(0, -4)}XXXX`), 'checksum is wrong'],
  [
    'brotli that is cut',
    coded('br', BROTLI.slice(0, -3)),
    'not valid br',
    'Compressed data that is cut short',
  ],
  ['zstd that is cut', coded('zstd', ZSTD.slice(0, -6)), 'cut short', 'Compressed data that is cut short'],
  ['zstd whose second frame is cut', coded('zstd', ZSTD + ZSTD.slice(0, 2)), 'cut short'],
  ['zstd with a wrong checksum', coded('zstd', `${ZSTD.slice(0, -4)}XXXX`), 'checksum'],
];
