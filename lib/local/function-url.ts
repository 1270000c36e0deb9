// A Lambda Function URL: HTTP requests become events of format 2.0.
import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { HttpResult } from '../aws/http-result';
import { FUNCTION_URL, type UrlEvent } from '../aws/ingress';
import type { ErrorBody } from '../http/api';
import { errorFields, type Telemetry } from '../pipeline/telemetry';
import { type Listening, listen } from './listen';
import { underWay } from './under-way';

/** Counts the whole event, with its body in base64 or escaped as a JSON string. */
export const MAX_EVENT_BYTES = FUNCTION_URL.maxBytes;

/** For the request line and the headers together. A cursor over many watches is a long query. */
const MAX_HEADER_BYTES = 1024 * 1024;

const MAX_BYTES_BESIDE_BODY = 64 * 1024;

const TEXT_TYPE = /^(text\/|application\/(json|xml|javascript)\s*(;|$))/i;

/** Closing lets the requests that are under way finish. */
export async function startFunctionUrl(
  handler: (event: UrlEvent) => Promise<HttpResult>,
  port: number,
  telemetry: Telemetry,
): Promise<Listening> {
  const invocations = underWay();

  function refusal(statusCode: number, code: string, message: string): HttpResult {
    telemetry.log('warn', 'Request refused', { status: statusCode, code });
    const body = JSON.stringify({ error: { code, message } } satisfies ErrorBody);
    return { statusCode, headers: { 'content-type': 'application/json' }, body, isBase64Encoded: false };
  }

  async function invoke(event: UrlEvent | undefined): Promise<HttpResult> {
    if (!server.listening) return refusal(503, 'stopping', 'The server is stopping: send it again');
    if (!event || isTooLarge(event)) {
      const limit = `A Function URL takes ${MAX_EVENT_BYTES} bytes once encoded`;
      return refusal(413, 'request_too_large', `${limit}: use gzip, or consul-changes send`);
    }
    try {
      return await handler(event);
    } catch (error) {
      telemetry.log('error', 'The function failed', errorFields(error));
      return refusal(502, 'function_failed', 'The function failed');
    }
  }

  const server = createServer({ maxHeaderSize: MAX_HEADER_BYTES }, (request, response) => {
    const timeEpoch = Date.now();
    bodyOf(request).then(
      (body) =>
        invocations.add(
          invoke(body && eventOf(request, body, timeEpoch)).then((result) => answer(response, result)),
        ),
      // The sender went away before the end of its body, which must not be taken for a whole one.
      () => response.destroy(),
    );
  });
  const { url } = await listen(server, port);
  return {
    url,
    async close() {
      server.close();
      await invocations.finished();
      server.closeAllConnections();
    },
  };
}

function isTooLarge(event: UrlEvent): boolean {
  // Escaping at most doubles JSON text, and measuring it exactly takes longer than the ingest does.
  const mayBe = Buffer.byteLength(event.body ?? '') * 2 + MAX_BYTES_BESIDE_BODY > MAX_EVENT_BYTES;
  return mayBe && Buffer.byteLength(JSON.stringify(event)) > MAX_EVENT_BYTES;
}

/** Gives nothing for a body above the limit, but reads to its end: a sender that is cut off sees no status. */
async function bodyOf(request: IncomingMessage): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request) {
    bytes += chunk.length;
    if (bytes <= MAX_EVENT_BYTES) chunks.push(chunk);
  }
  return bytes <= MAX_EVENT_BYTES ? Buffer.concat(chunks) : undefined;
}

function eventOf(request: IncomingMessage, body: Buffer, timeEpoch: number) {
  const [rawPath = '/', rawQueryString = ''] = (request.url ?? '/').split(/\?(.*)/s);
  const query = new URLSearchParams(rawQueryString);
  const headers = Object.fromEntries(
    Object.entries(request.headersDistinct).map(([name, values = []]) => [name, values.join(',')]),
  );
  // Bytes that only claim to be text would be damaged as a string.
  const isText = TEXT_TYPE.test(headers['content-type'] ?? '') && isUtf8(body);
  return {
    version: '2.0',
    routeKey: '$default',
    rawPath,
    rawQueryString,
    headers,
    ...(query.size > 0 && {
      queryStringParameters: Object.fromEntries(
        [...query.keys()].map((name) => [name, query.getAll(name).join(',')]),
      ),
    }),
    requestContext: {
      accountId: 'anonymous',
      domainName: 'local.lambda-url.us-east-1.on.aws',
      http: {
        method: request.method ?? 'GET',
        path: rawPath,
        protocol: `HTTP/${request.httpVersion}`,
        sourceIp: request.socket.remoteAddress,
        userAgent: headers['user-agent'],
      },
      requestId: randomUUID(),
      routeKey: '$default',
      stage: '$default',
      timeEpoch,
    },
    ...(body.length > 0 && { body: body.toString(isText ? 'utf8' : 'base64') }),
    isBase64Encoded: body.length > 0 && !isText,
  };
}

function answer(response: ServerResponse, { statusCode, headers, body, isBase64Encoded }: HttpResult): void {
  const bytes = Buffer.from(body, isBase64Encoded ? 'base64' : 'utf8');
  response.writeHead(statusCode, { ...headers, 'content-length': bytes.length }).end(bytes);
}
