import { feed, LOGO, page, photo, priceList, SCRIPT, STYLESHEET, TEAS, teaList } from './content.ts';

interface Resource {
  /** The first label of a name under `.localhost`. */
  site: 'shop' | 'api' | 'cdn';
  path: string;
  status?: number;
  headers: Record<string, string>;
  /** A function is given the origin's time and the request's language. */
  body?: string | Buffer | ((nowMs: number, language: string) => string | Buffer);
  /** Whether the origin sends an ETag, and answers it with 304. */
  tagged?: boolean;
  /** When the demo fetches it, in minutes before now. */
  visits: number[];
  /** Fetched once in each of these. */
  languages?: string[];
}

const HTML = { 'Content-Type': 'text/html; charset=utf-8', 'Content-Encoding': 'gzip' };
const JSON_TYPE = { 'Content-Type': 'application/json' };
const FOR_A_YEAR = { 'Cache-Control': 'public, max-age=31536000, immutable' };
const HOUR = 60;
const DAY = 24 * HOUR;

const GREETINGS: Record<string, string> = { en: 'Welcome', de: 'Willkommen', ja: 'ようこそ' };

function shop(path: string, cacheControl: string, body: string, visits: number[]): Resource {
  return {
    site: 'shop',
    path,
    headers: { ...HTML, 'Cache-Control': cacheControl },
    body,
    tagged: true,
    visits,
  };
}

function api(path: string, headers: Resource['headers'], body: Resource['body'], visits: number[]): Resource {
  return { site: 'api', path, headers: { ...JSON_TYPE, ...headers }, body, tagged: true, visits };
}

function asset(path: string, type: string, body: Resource['body'], visits: number[]): Resource {
  return { site: 'cdn', path, headers: { 'Content-Type': type, ...FOR_A_YEAR }, body, tagged: true, visits };
}

function redirect(path: string, status: number, headers: Resource['headers'], visits: number[]): Resource {
  return { site: 'shop', path, status, headers, visits };
}

/** Changes every second, so that a re-fetch has a difference to show. */
function stock(nowMs: number): string {
  const second = Math.floor(nowMs / 1000);
  const items = TEAS.slice(0, 6).map(({ id, name }) => ({
    id,
    name,
    left: id % 3 === 0 ? (second * id) % 97 : 12 * id,
  }));
  return JSON.stringify({ countedAt: new Date(second * 1000).toISOString(), items });
}

function orders(month: number): string {
  return JSON.stringify(
    Array.from({ length: 700 - 130 * month }, (_, index) => ({
      id: 1000 * month + index,
      tea: 1 + (index % TEAS.length),
      tins: 1 + (index % 4),
    })),
  );
}

/** A small site with the caching habits, good and bad, that real ones have. */
export const RESOURCES: readonly Resource[] = [
  shop('/', 'max-age=600', page('The Leaf Shop', teaList()), [50, 45, 30, 4, 3, 2]),
  shop('/teas', 'max-age=3600', page('All teas', teaList()), [41, 20, 9]),
  ...TEAS.slice(0, 8).map(({ slug, name, id }) =>
    shop(`/teas/${slug}`, 'max-age=7200', page(name, `<p>Loose leaf ${name}, in tins.</p>`), [
      id * 21,
      id * 20,
    ]),
  ),
  shop(
    '/offers',
    'no-cache, max-age=3600',
    page('Offers', '<p>Two tins for the price of one.</p>'),
    [26, 12],
  ),
  {
    site: 'shop',
    path: '/search?q=green+tea',
    headers: HTML,
    body: page('Search', teaList()),
    visits: [35, 18, 6],
  },
  {
    site: 'shop',
    path: '/about',
    headers: {
      'Content-Type': 'text/html; charset=iso-8859-1',
      'Last-Modified': 'Mon, 06 Jan 2020 09:00:00 GMT',
    },
    body: Buffer.from(page('About the café', '<p>Thé, crème brûlée and smørrebrød.</p>'), 'latin1'),
    visits: [5 * HOUR, HOUR],
  },
  {
    site: 'shop',
    path: '/feed.xml',
    headers: { 'Content-Type': 'application/rss+xml', Expires: '0', Pragma: 'no-cache' },
    body: feed(),
    tagged: true,
    visits: [3 * HOUR, 2 * HOUR],
  },
  {
    ...shop('/teas/chai', 'max-age=1800', page('Not found', '<p>We have no such tea.</p>'), [14]),
    status: 404,
  },

  redirect('/catalog', 301, { Location: '/catalogue' }, [9 * HOUR, 2 * HOUR]),
  redirect('/catalogue', 308, { Location: '/teas', 'Cache-Control': 'max-age=604800' }, [9 * HOUR]),
  redirect('/sale', 302, { Location: '/offers', 'Cache-Control': 'max-age=300' }, [27]),
  redirect('/help', 301, { Location: '/support', 'Cache-Control': 'max-age=86400' }, [4 * HOUR]),
  redirect('/support', 301, { Location: '/help', 'Cache-Control': 'max-age=86400' }, [4 * HOUR]),

  api('/v1/stock', { 'Cache-Control': 'max-age=60, stale-if-error=600' }, stock, [40, 25, 8, 7.5, 5]),
  api('/v1/delivery', { 'Cache-Control': 'max-age=3600' }, '{"carrier":"Post","days":2}', [19]),
  api(
    '/v1/teas',
    { 'Cache-Control': 'max-age=900', 'Content-Encoding': 'br' },
    JSON.stringify(TEAS),
    [6, 5, 3, 1],
  ),
  api(
    '/v1/rates',
    { 'Cache-Control': 'public, max-age=600', Age: '540' },
    '{"EUR":1,"GBP":0.86,"JPY":171.4}',
    [3],
  ),
  api(
    '/v1/basket',
    {
      'Cache-Control': 'private, max-age=0, must-revalidate',
      'Set-Cookie': 'basket=4f1c9a; Path=/; HttpOnly',
    },
    '{"items":[{"tea":12,"tins":2}]}',
    [16, 2],
  ),
  ...TEAS.slice(0, 10).map((tea) =>
    api(`/v1/teas/${tea.id}`, { 'Cache-Control': 'max-age=1800' }, JSON.stringify(tea), [
      tea.id * 4 + 1,
      tea.id * 4,
    ]),
  ),
  {
    ...api(
      '/v1/greeting',
      { 'Cache-Control': 'max-age=3600', Vary: 'Accept-Language' },
      (_, language) => JSON.stringify({ text: GREETINGS[language] ?? GREETINGS.en }),
      [22, 11],
    ),
    languages: Object.keys(GREETINGS),
  },

  ...[1, 2, 3, 4].map((month) =>
    api(`/v1/orders/2026-0${month}`, { 'Cache-Control': 'max-age=5400' }, orders(month), [month * 35]),
  ),
  ...['brewing', 'storing', 'tasting'].map((topic, index) => ({
    ...shop(
      `/guides/${topic}`,
      'max-age=86400',
      page(`A guide to ${topic}`, teaList().repeat(24 - 6 * index)),
      [(index + 1) * 10 * HOUR],
    ),
    headers: { 'Content-Type': HTML['Content-Type'], 'Cache-Control': 'max-age=86400' },
  })),
  asset('/app.3f9c1e.js', 'text/javascript', SCRIPT, [3 * DAY, DAY, HOUR, 4]),
  asset('/site.b72d04.css', 'text/css', STYLESHEET, [3 * DAY, DAY, HOUR, 4]),
  asset('/logo.svg', 'image/svg+xml', LOGO, [6 * DAY, 2 * DAY, 4]),
  ...TEAS.slice(0, 6).map(({ slug, id }) =>
    asset(`/photos/${slug}.png`, 'image/png', () => photo(id), [id * DAY, HOUR]),
  ),
  {
    site: 'cdn',
    path: '/exports/prices.csv',
    headers: { 'Content-Type': 'text/csv', 'Cache-Control': 'max-age=86400' },
    body: priceList,
    tagged: true,
    visits: [30 * HOUR, 29 * HOUR],
  },
];
