import { type Credentials, type Login, utf8Bytes } from './login.ts';

/** RFC 7617, always in UTF-8. */
export function basicLogin({ name, password }: Credentials): Login {
  const authorization = `Basic ${btoa(utf8Bytes(`${name}:${password}`))}`;
  return { scheme: 'Basic', authorize: () => ({ authorization }) };
}
