import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { isSoapFault, maskXmlSecrets, soapOperation } from '../../../main/content/soap.ts';
import { MASK } from '../../../shared/secrets.ts';
import { envelope, FAULT, SOAP_12 } from '../../support/soap.ts';

it.each([
  ['SOAP 1.1', envelope(FAULT), true],
  ['SOAP 1.2', envelope('<s:Fault/>', { namespace: SOAP_12 }), true],
  [
    'no prefix',
    `<?xml version="1.0"?><!-- <a> --><Envelope xmlns='${SOAP_12}'><Body> <Fault/></Body></Envelope>`,
    true,
  ],
  ['a header before it', envelope(FAULT, { header: '<a b=">"><Body/></a>' }), true],
  ['a Fault among the results', envelope('<Report><Fault>F1</Fault></Report>'), false],
  ['a Fault in the header', envelope('<Report/>', { header: FAULT }), false],
  ['a Fault in CDATA and in a comment', envelope(`<![CDATA[${FAULT}]]><!--${FAULT}-->`), false],
  ['another kind of envelope', envelope(FAULT, { namespace: 'urn:post' }), false],
  ['JSON', '{"Fault":true}', false],
  ['nothing', '', false],
])('tells a fault: %s', (_, xml, isFault) => {
  expect(isSoapFault(Buffer.from(xml), 'text/xml')).toBe(isFault);
  expect(isSoapFault(Buffer.from(`\ufeff${xml}`, 'utf16le'), undefined)).toBe(isFault);
});

it('names the operation', () => {
  expect(soapOperation(envelope('<p:GetPart><id>1</id></p:GetPart>', { header: '<Login/>' }))).toBe(
    'GetPart',
  );
  expect(soapOperation(envelope(''))).toBeUndefined();
  expect(soapOperation('<a><Body><b/></Body></a>')).toBeUndefined();
});

it('masks passwords, also in a document that is cut short', () => {
  const login = (password) => `<a><User>ada</User><w:Password Type="t">${password}</w:Password><b/></a>`;
  expect(maskXmlSecrets(login('<![CDATA[x</w:Password>y]]>'))).toBe(login(MASK));
  expect(maskXmlSecrets('<a><Password>hunter2')).toBe(`<a><Password>${MASK}`);
});

it('leaves any markup without secrets as it is, and finds no operation in it', async () => {
  const piece = fc.constantFrom(
    '<',
    '>',
    '</',
    '/>',
    'a',
    ' ',
    '"',
    "'",
    '<!--',
    '-->',
    '<![CDATA[',
    ']]>',
    '<?',
  );
  const property = fc.property(fc.string({ unit: piece, maxLength: 60 }), (xml) => {
    expect(maskXmlSecrets(xml)).toBe(xml);
    expect(soapOperation(xml)).toBeUndefined();
  });
  await fc.assert(property, { seed: 1 });
});
