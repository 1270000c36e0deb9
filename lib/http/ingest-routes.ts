// Taking a payload: in the request, or as an upload where it is too large for one.
import type { WatchContext } from '../pipeline/context';
import type { Result } from '../pipeline/delivery/deliver';
import { ingest } from '../pipeline/ingest/ingest';
import { longDeadline } from '../pipeline/ingest/time-budget';
import { policyFor } from '../snapshot/options/policy';
import { MAX_PAYLOAD_BYTES, tooLarge } from '../snapshot/reading/decode';
import type { UploadBody } from './api';
import { FINGERPRINT_HEADER, IGNORES_HEADER, type IngestBody, UPLOAD_HEADER } from './api';
import { HttpError, json, type Response } from './exchange';
import { arrivalOf } from './payload-headers';
import { invalidQuery } from './query';
import type { Route, Uploads, WatchCall } from './route';
import { logDone } from './route';

export const INGEST_ROUTES: Route<WatchCall>[] = [
  [['POST', 'PUT'], '', 'ingest', postPayload],
  [['POST'], '/uploads', 'ingest', postUpload],
];

async function postPayload(call: WatchCall): Promise<Response> {
  const { context, request, answerBy } = call;
  const arrival = arrivalOf(request);
  const uploadId = request.headers.get(UPLOAD_HEADER);
  const posted =
    uploadId === undefined ? request.body() : await takeUpload(call.uploads, uploadId, longDeadline(context));

  return call.withWholePayload(context, request.headers, posted, async ({ bytes: body, hash }) => {
    const standsFor = body.length === 0 ? request.headers.get(FINGERPRINT_HEADER) : undefined;
    const { fingerprint, ...result } = await ingest(
      context,
      { body, hash, standsFor, isUpload: uploadId !== undefined },
      arrival,
      answerBy,
    );
    logDone(call, 'Payload taken', { ...result.outcome, bytes: posted.length });
    return outcomeResponse(result, {
      ...(fingerprint && { [FINGERPRINT_HEADER]: fingerprint }),
      ...(ignoresOutputs(context) && { [IGNORES_HEADER]: 'Output' }),
    });
  });
}

/** `health` never compares a check's output. The other types with checks do, unless their options drop it. */
function ignoresOutputs({ options, watch }: WatchContext): boolean {
  if (watch.watchType !== 'checks' && watch.watchType !== 'service') return watch.watchType === 'health';
  return policyFor(options, watch).view.ignoreFields.includes('Output');
}

export function outcomeResponse(
  { outcome, delivered }: Result,
  headers: Record<string, string> = {},
): Response {
  return json<IngestBody>(delivered && outcome.outcome !== 'held' ? 200 : 202, outcome, headers);
}

async function postUpload({ context, request, uploads }: WatchCall): Promise<Response> {
  const id = context.newId();
  return json<UploadBody>(200, { upload_id: id, url: await uploads.create(id, sizeIn(request.query)) });
}

/** The size is optional because the senders of the first release do not state it. */
function sizeIn(query: URLSearchParams): number | undefined {
  const bytes = query.get('bytes');
  if (bytes === null) return undefined;
  if (!/^[1-9]\d*$/.test(bytes))
    throw invalidQuery('bytes', 'must be the size of the upload, a whole number from 1');
  if (Number(bytes) > MAX_PAYLOAD_BYTES) throw tooLarge();
  return Number(bytes);
}

async function takeUpload(uploads: Uploads, id: string, deadline: number): Promise<Buffer> {
  const body = /^[0-9a-z]{1,64}$/.test(id) ? await uploads.take(id, deadline) : undefined;
  if (body) return body;
  throw new HttpError(
    404,
    'unknown_upload',
    'This watch has no such upload. Each is read once: upload the payload again',
  );
}
