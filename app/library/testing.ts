export type { RecordedRequest, UrlPattern } from '../../main/testing/doubles.ts';
export { FileHttp, HttpMock, HttpMockSequence, type MockRoute } from '../../main/testing/doubles.ts';
export type { MockReply, MockResponse } from '../../main/testing/mock-response.ts';
