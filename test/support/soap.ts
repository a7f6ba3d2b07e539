const SOAP_11 = 'http://schemas.xmlsoap.org/soap/envelope/';
export const SOAP_12 = 'http://www.w3.org/2003/05/soap-envelope';

export function envelope(body: string, { header = '', namespace = SOAP_11 } = {}) {
  return `<s:Envelope xmlns:s="${namespace}"><s:Header>${header}</s:Header><s:Body>${body}</s:Body></s:Envelope>`;
}

export const FAULT =
  '<s:Fault><faultcode>s:Server</faultcode><faultstring>Out of stock</faultstring></s:Fault>';

export const echoed = (text: string) => `<EchoResponse xmlns="urn:echo"><text>${text}</text></EchoResponse>`;

export const ECHO_SCHEMA = `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:echo" elementFormDefault="qualified">
  <element name="Echo"><complexType><sequence><element name="text" type="string"/></sequence></complexType></element>
  <element name="EchoResponse"><complexType><sequence><element name="text" type="string"/></sequence></complexType></element>
</schema>`;

/** Describes one operation, Echo, whose types are ECHO_SCHEMA at `schemaLocation`. */
export function echoWsdl(endpoint: string, schemaLocation = 'echo.xsd') {
  return `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
      xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:e="urn:echo" targetNamespace="urn:echo">
    <types><xs:schema><xs:import namespace="urn:echo" schemaLocation="${schemaLocation}"/></xs:schema></types>
    <message name="In"><part name="parameters" element="e:Echo"/></message>
    <message name="Out"><part name="parameters" element="e:EchoResponse"/></message>
    <portType name="Port"><operation name="Echo"><input message="e:In"/><output message="e:Out"/></operation></portType>
    <binding name="Binding" type="e:Port">
      <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
      <operation name="Echo">
        <soap:operation soapAction="urn:echo/Echo"/>
        <input><soap:body use="literal"/></input><output><soap:body use="literal"/></output>
      </operation>
    </binding>
    <service name="Service"><port name="Port" binding="e:Binding"><soap:address location="${endpoint}"/></port></service>
  </definitions>`;
}

/** A route that answers Echo. */
export function echo({ body }: { body: Buffer }) {
  const text = /text>([^<]*)</.exec(body.toString())[1];
  return { headers: { 'Content-Type': 'text/xml; charset=utf-8' }, body: envelope(echoed(text)) };
}
