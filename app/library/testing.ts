export { HttpResponse } from '../../main/client/http-response.ts';
export type { MockReply, MockResponse } from '../../main/client/mock-response.ts';
export type { MockAnswer, RecordedRequest, UrlPattern } from '../../main/testing/doubles.ts';
export { FileHttp, HttpMock, HttpMockSequence, type MockRoute } from '../../main/testing/doubles.ts';
