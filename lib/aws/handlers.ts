// The two Lambda handlers: from Lambda's events to the routes and the relay.

import { reviewAll, reviewWoken } from '../alerts/occasions';
import { keptPayloads } from '../http/kept-payloads';
import { respond } from '../http/router';
import { relay, sweep } from '../pipeline/relay';
import { connect, type Instance } from './connect';
import { requestOf } from './http-request';
import { type HttpResult, resultOf } from './http-result';
import { FUNCTION_URL, type HttpEvent, ingressOf } from './ingress';
import { watchOf } from './items';
import { refusalIfTooLarge, reportLargePayload } from './size-limits';

/** Senders' last payloads may take this much besides the cache. With the default memory, the largest payload fits. */
const PAYLOADS_SHARE = 1 / 4;

/** Messages from the wake queue, or anything else for a scheduled run. */
export interface RelayEvent {
  Records?: { body: string }[];
}

export function ingestHandler(instance: Instance): (event: HttpEvent) => Promise<HttpResult> {
  const { settings, telemetry } = instance;
  const api = {
    ...connect(instance),
    withWholePayload: keptPayloads(Math.ceil(instance.cacheBytes * PAYLOADS_SHARE)),
  };
  return async (event) => {
    const request = requestOf(event, settings, api.pipeline.clock.now());
    const answered = resultOf(event, request, await respond(api, request));
    const refusal = refusalIfTooLarge(event, answered);
    const result = refusal ? resultOf(event, request, refusal) : answered;

    const { statusCode } = result;
    if (statusCode < 300 && request.path.includes('/v1/watch/'))
      reportLargePayload(telemetry, event, request);
    if (statusCode >= 400 && statusCode < 500 && ingressOf(event) === FUNCTION_URL) {
      telemetry.measure('RefusedRequests', 1);
    }
    // An alarm subtracts RefusedRequests from Lambda's own count, so both must fall in the same minute.
    telemetry.flush(request.arrivedAt);
    return result;
  };
}

/** A wake is never handed back to its queue: what fails is found again by the next scheduled run. */
export function relayHandler(instance: Instance): (event: RelayEvent) => Promise<void> {
  const { pipeline } = connect(instance);
  return async ({ Records }) => {
    try {
      await (Records
        ? relay(pipeline, [...new Set(Records.map(({ body }) => body))].map(watchOf), reviewWoken)
        : sweep(pipeline, reviewAll));
    } finally {
      instance.telemetry.flush();
    }
  };
}
