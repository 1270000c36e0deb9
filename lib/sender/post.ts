// Takes the payloads of one watch to the ingest: as a heartbeat, as the steps from an earlier one, or whole.
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { AGE_HEADER, FINGERPRINT_HEADER, type IngestBody } from '../http/api';
import { PAYLOAD_HEADER } from '../http/payload-steps';
import { CutOff } from '../http/request';
import { type Clock, SECOND } from '../pipeline/clock';
import { decodeBytes } from '../snapshot/reading/decode';
import type { WatchId } from '../watch-types/names';
import { callForReply, type DeploymentCall, Refused, type Reply, watchPath, withHeaders } from './call';
import type { Connection } from './connection';
import { withoutSecrets } from './cut-secrets';
import { retrying, steadyClock } from './pacing';
import { wholePoster } from './post-whole';
import type { StepHistory } from './step-history';

/** The ingest of a large payload can take a minute. */
const INGEST_IDLE_TIME = 75 * SECOND;
/** About a minute of pauses. */
const DEFAULT_RETRIES = 7;
/**
 * On a large state this level takes about half the time of the default, for a few percent more bytes. Each chunk is a
 * trip to another thread, so they are large.
 */
const GZIP = { level: 2, chunkSize: 256 * 1024 };

export interface Delivery {
  payload: Buffer;
  index?: string;
  /** Takes the place of the connection's. */
  datacenter?: string;
  /** When Consul gave the payload. */
  gotAt: number;
}

/** Makes one try. `moreHeaders` is called just before each request leaves. */
type Post = (delivery: Delivery, moreHeaders?: () => Record<string, string>) => Promise<Reply<IngestBody>>;

/** For `send` and `serf`. They are started once for each payload, so its age is that of the process. */
export async function postWithRetries(
  connection: Connection,
  watch: WatchId,
  delivery: Omit<Delivery, 'gotAt'>,
  note: (text: string) => void,
): Promise<IngestBody> {
  const retries = process.env.CONSUL_CHANGES_RETRIES || `${DEFAULT_RETRIES}`;
  if (!/^\d+$/.test(retries)) throw new Error('CONSUL_CHANGES_RETRIES must be a whole number');
  const post = posterFor(connection, watch, steadyClock);
  const attempt = () => post({ ...delivery, gotAt: performance.timeOrigin });
  return (await retrying(attempt, Number(retries), note)).content;
}

/** `watch` gives a `history`, and then only what changed is sent wherever that can be done. */
export function posterFor(
  connection: Connection,
  watch: WatchId,
  clock: Clock,
  { signal, history }: { signal?: AbortSignal; history?: StepHistory } = {},
): Post {
  // `watch` has asked Consul itself, and a list of keys has no field to cut out. It can be long, so it is not searched.
  const cutSecrets = history && watch.watchType === 'key' ? (plain: Buffer) => plain : withoutSecrets;
  const postWhole = wholePoster(connection);
  /** The newest payload: as given, as it is sent, and compressed once for all its tries. And the ingest's name for it. */
  let newest: { payload: Buffer; plain: Buffer; gzipped?: Buffer; fingerprint?: string } | undefined;
  /** The latest time that the ingest can have given the last payload, by its arrival minus its age. */
  let lastPlacedAt = -Infinity;

  /** Gives nothing when the ingest needs the payload itself. One that was rolled back says so with a 400. */
  function postHeartbeat(
    ingest: DeploymentCall,
    fingerprint: string,
  ): Promise<Reply<IngestBody> | undefined> {
    return callForReply<IngestBody>(
      connection,
      withHeaders(ingest, { [FINGERPRINT_HEADER]: fingerprint }),
    ).catch((error) => {
      if (error instanceof Refused && (error.code === 'payload_needed' || error.status === 400))
        return undefined;
      throw error;
    });
  }

  /** Gives nothing when the whole payload is needed. */
  async function postSteps(ingest: DeploymentCall): Promise<Reply<IngestBody> | undefined> {
    const tries = history?.tries();
    for (let steps = tries?.next().value; steps; ) {
      try {
        return await callForReply(connection, { ...withHeaders(ingest, steps.headers), body: steps.body });
      } catch (error) {
        // An ingest that was rolled back answers 400, and a firewall may refuse the body or cut it off.
        const isRefused = error instanceof Refused && error.code !== 'other_query';
        if (!isRefused && !(error instanceof CutOff)) throw error;
        steps = tries?.next(isRefused ? error.headers[PAYLOAD_HEADER]?.toString() : undefined).value;
      }
    }
    return undefined;
  }

  async function postContent(
    ingest: DeploymentCall,
    content: NonNullable<typeof newest>,
  ): Promise<Reply<IngestBody>> {
    let reply = await postSteps(ingest);
    if (!reply) {
      content.gzipped ??= await promisify(gzip)(content.plain, GZIP);
      reply = await postWhole(withHeaders(ingest, history?.nameHeader()), content.gzipped);
    }
    history?.acknowledge(reply.headers[PAYLOAD_HEADER]?.toString());
    return reply;
  }

  return async ({ payload, index, gotAt, datacenter = connection.datacenter }, moreHeaders) => {
    if (!newest?.payload.equals(payload)) {
      newest = { payload, plain: cutSecrets(decodeBytes(payload)) };
      history?.add(newest.plain);
    }
    // The ingest dates a payload by its arrival minus its age, so time in transit makes it look newer.
    // Without this, a payload that came while the last one was on its way could count as the older of the two.
    const countFrom = Math.max(gotAt, lastPlacedAt);
    let age = 0;
    const ingest: DeploymentCall = {
      method: 'POST',
      path: watchPath(watch),
      expect: 'outcome',
      headers: {
        'content-type': 'application/octet-stream',
        ...(index && { 'x-consul-index': index }),
        ...(datacenter && { 'x-consul-datacenter': datacenter }),
      },
      lateHeaders() {
        age = Math.ceil(clock.now() - countFrom);
        return { ...moreHeaders?.(), [AGE_HEADER]: `${age / SECOND}` };
      },
      timeout: INGEST_IDLE_TIME,
      signal,
    };

    const { fingerprint } = newest;
    const reply =
      (fingerprint && (await postHeartbeat(ingest, fingerprint))) || (await postContent(ingest, newest));
    newest.fingerprint = reply.headers[FINGERPRINT_HEADER]?.toString();
    lastPlacedAt = clock.now() - age;
    return reply;
  };
}
