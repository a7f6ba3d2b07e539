import { CachescopeError, messageOf } from '../../../shared/errors.ts';
import { maskUrl } from '../../../shared/secrets.ts';
import type { OptionNames, OptionsSpec } from '../../client/option-names.ts';
import { checkedOptions } from '../../client/option-names.ts';
import { type SoapCallOptions, SoapTransport, type SoapTransportOptions } from './transports.ts';
import type { WsdlOptions } from './wsdl-locator.ts';
import { isXml, WsdlLocator } from './wsdl-locator.ts';

export interface SoapClientOptions extends SoapTransportOptions {
  /** Further options of the `soap` package, such as `endpoint` and `forceSoap12Headers`. */
  soapOptions?: Record<string, unknown>;
}

type SoapOperation = <Result = unknown>(
  input: unknown,
  options?: SoapCallOptions,
  headers?: Record<string, string>,
) => Promise<[result: Result, rawResponse: string, soapHeader: unknown, rawRequest: string]>;

/** A client of the `soap` package, whose own types do not compile without those of its dependencies. */
export interface SoapClient {
  /** Each operation of the WSDL, by its name with `Async` after it. */
  [operation: `${string}Async`]: SoapOperation;
  lastRequest?: string;
  lastResponse?: string;
  lastRequestHeaders?: Record<string, string>;
  lastResponseHeaders?: Record<string, unknown>;
  describe(): unknown;
  setEndpoint(url: string): void;
  setSecurity(security: object): void;
  addSoapHeader(header: unknown, name?: string, prefix?: string, namespace?: string): number;
  addHttpHeader(name: string, value: string): void;
}

const SOAP_NAMES: OptionNames<SoapClientOptions> = {
  cacheRequests: true,
  maxAge: true,
  minimumSpacing: true,
  http: true,
  soapOptions: true,
};
const SOAP_OPTIONS: OptionsSpec = {
  owner: 'getSoapClient()',
  example: 'getSoapClient(wsdl, { cacheRequests, maxAge, minimumSpacing })',
  names: SOAP_NAMES,
  elsewhere: {
    owner: '"soapOptions"',
    names: { endpoint: true, forceSoap12Headers: true, wsdl_headers: true, wsdl_options: true },
  },
};

/** A client for the service that `wsdl` describes. It is a URL, a file's path or the XML itself. */
export async function getSoapClient(wsdl: string | URL, given?: SoapClientOptions): Promise<SoapClient> {
  const { soapOptions = {}, ...options } = checkedOptions(given, SOAP_OPTIONS) ?? {};
  const { createClientAsync } = await import('soap');
  const wsdlOptions: WsdlOptions = Object(soapOptions.wsdl_options);
  const locator = new WsdlLocator(wsdlOptions);
  const client = await createClientAsync(locator.locate(String(wsdl)), {
    ...soapOptions,
    httpClient: new SoapTransport(options, (from, to) => locator.noteRedirect(from, to)),
    // The package's own cache never expires, and would tie later clients to this transport.
    disableCache: true,
    wsdl_options: { ...wsdlOptions, overrideImportLocation: locator.locateImport.bind(locator) },
  }).catch((cause: unknown) => {
    throw cause instanceof CachescopeError ? cause : notWsdl(wsdl, messageOf(cause), cause);
  });
  if (Object.keys(client.wsdl.definitions.services ?? {}).length === 0)
    throw notWsdl(wsdl, 'it names no service');
  return client;
}

function notWsdl(wsdl: string | URL, why: string, cause?: unknown): CachescopeError {
  const [firstLine] = why.split('\n');
  return new CachescopeError(
    'INVALID_INPUT',
    `${isXml(String(wsdl)) ? 'The XML' : maskUrl(String(wsdl))} is not a usable WSDL: ${firstLine}. Check the address, which often ends in ?wsdl, or pass maxAge: 0 to fetch it again.`,
    { cause },
  );
}
