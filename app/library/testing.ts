export { FileHttp } from '../../main/testing/file-http.ts';
export { HttpMock, type MockRoute } from '../../main/testing/http-mock.ts';
export { HttpMockSequence } from '../../main/testing/http-mock-sequence.ts';
export type { MockReply, MockResponse } from '../../main/testing/mock-response.ts';
export type { RecordedRequest } from '../../main/testing/recording-http.ts';
export type { UrlPattern } from '../../main/testing/url-pattern.ts';
