import { crc32, deflateSync } from 'node:zlib';

// The bodies of the demo's shop, which sells tea.

export const TEAS = [
  'Assam',
  'Bancha',
  'Ceylon',
  'Darjeeling',
  'Earl Grey',
  'Genmaicha',
  'Gyokuro',
  'Hojicha',
  'Jasmine',
  'Keemun',
  'Lapsang',
  'Matcha',
  'Oolong',
  'Rooibos',
  'Sencha',
  'Yunnan',
].map((name, index) => ({
  id: index + 1,
  slug: name.toLowerCase().replace(' ', '-'),
  name,
  price: { amount: 450 + ((index * 137) % 900), currency: 'EUR' },
  brewing: { celsius: 70 + (index % 6) * 5, seconds: 60 + (index % 4) * 60 },
  organic: index % 3 === 0,
}));

export function page(title: string, content: string): string {
  const style = 'body{font:16px/1.5 Georgia,serif;margin:2rem;color:#27352b}h1{color:#3f7d52}';
  return `<!doctype html><html lang="en"><head><title>${title} · The Leaf Shop</title><style>${style}</style></head><body><h1>${title}</h1>${content}</body></html>`;
}

export function teaList(): string {
  const items = TEAS.map(
    ({ slug, name, price }) =>
      `<li class="tea"><a href="/teas/${slug}">${name}</a> <span class="price">${(price.amount / 100).toFixed(2)} EUR</span></li>`,
  );
  return `<ul>${items.join('')}</ul>`;
}

export function feed(): string {
  const items = TEAS.slice(0, 5).map(
    ({ name, id }) => `<item><title>${name} is back</title><guid>${id}</guid></item>`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?><rss version="2.0"><channel><title>The Leaf Shop</title>${items.join('')}</channel></rss>`;
}

export function priceList(): string {
  const rows = Array.from({ length: 4000 }, (_, row) => {
    const grams = 50 * (1 + (row % 10));
    return `${10_000 + row},${TEAS[row % TEAS.length]?.name},${grams},${((grams * (7 + (row % 13))) / 100).toFixed(2)}`;
  });
  return ['sku,name,grams,price', ...rows].join('\n');
}

export const LOGO =
  '<svg xmlns="http://www.w3.org/2000/svg" width="192" height="192" viewBox="0 0 48 48"><path d="M8 40C8 18 20 8 42 6c0 22-10 34-34 34z" fill="#4c9a63"/><path d="M8 40 30 18" stroke="#fff" stroke-width="2"/></svg>';

export const STYLESHEET =
  ':root {\n  --leaf: #3f7d52;\n}\n\n.tea .price {\n  color: var(--leaf);\n  font-weight: 600;\n}\n';

export const SCRIPT =
  "const response = await fetch('/v1/stock');\nconst { items } = await response.json();\ndocument.title += ' (' + items.length + ')';\n";

/** A PNG of a cup of tea from above, in a shade that depends on `seed`. */
export function photo(seed: number): Buffer {
  const side = 160;
  const rows = Array.from({ length: side }, (_, y) => {
    const pixels = Array.from({ length: side }, (_, x) => {
      const radius = Math.hypot(x - side / 2, y - side / 2);
      if (radius > 60) return radius > 70 ? [226, 232, 220] : [252, 252, 250];
      return [120 + ((seed * 23) % 70) + radius, 80 + ((seed * 41) % 70) + radius, 20 + radius];
    });
    return Buffer.from([0, ...pixels.flat()]);
  });
  const truecolour = Buffer.from([8, 2, 0, 0, 0]);
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    pngChunk('IHDR', Buffer.concat([uint32(side), uint32(side), truecolour])),
    pngChunk('IDAT', deflateSync(Buffer.concat(rows))),
    pngChunk('IEND', Buffer.alloc(0)),
  ]);
}

function pngChunk(type: string, data: Buffer): Buffer {
  const content = Buffer.concat([Buffer.from(type), data]);
  return Buffer.concat([uint32(data.length), content, uint32(crc32(content))]);
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}
