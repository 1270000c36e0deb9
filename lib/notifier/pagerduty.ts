// PagerDuty's Events API v2. An alert triggers and resolves, and any other message is a change event.

import { hashOf } from '../diff/hash';
import type { Message } from '../message/message';
import { type Clock, SECOND } from '../pipeline/clock';
import { PipelineError } from '../pipeline/telemetry';
import { sinceOf } from '../wording/alert-sentences';
import { type Group, grouped, type Received, shortened, whenOf } from '../wording/phrases';
import { watchOf } from '../wording/watch-words';
import { PLAIN } from './markup';
import { compose, linkTo } from './notification';
import { PAGERDUTY_SEND_SECONDS } from './notifier-settings';
import type { Batch, Channel } from './notify';
import type { Resolutions } from './resolutions';
import { postJson } from './webhook';

const MAX_SUMMARY_LENGTH = 1024;
/** A routing key takes about 120 events in any minute. PagerDuty advises tries that are this far apart. */
const BUSY_PAUSE = 30 * SECOND;

type Alert = Message<'alerts'>;

interface PagerDuty {
  clock: Clock;
  /** Where alert events go, or only the origin of that. */
  url: URL;
  readKey(deadline: number): Promise<string>;
  resolutions: Resolutions;
}

/** Whoever has the key can page, so no error quotes it. */
export function routingKeyIn(text: string, source: string): string {
  if (/^[\w-]+$/.test(text)) return text;
  throw new PipelineError(`${source} must hold a PagerDuty integration key, and nothing else`);
}

export function pagerDutyChannel({ clock, url, readKey, resolutions }: PagerDuty): Channel {
  const alertUrl = new URL(url);
  alertUrl.pathname = url.pathname.replace(/\/$/, '') || '/v2/enqueue';
  const changeUrl = new URL('change/enqueue', alertUrl);

  function parcelsOf(batch: Batch) {
    const { deadline } = batch;
    let routingKey: Promise<string> | undefined;
    function post(to: URL, eventNow: () => Promise<object>) {
      return postJson(clock, { name: 'PagerDuty', url: to, busyPause: BUSY_PAUSE }, deadline, async () => {
        routingKey ??= readKey(deadline);
        return { routing_key: await routingKey, ...(await eventNow()) };
      });
    }

    /**
     * PagerDuty opens a new incident for a trigger that comes after its resolve, and messages come in any order.
     * So a resolution is recorded before it is sent, and whoever triggers looks at that record before and after.
     * If this is cut short anywhere, its messages come again, and an opening that is over then sends a resolve.
     */
    async function settle(messages: Group<Alert>): Promise<void> {
      const newest = newestOf(messages);
      const { op, sequence } = newest.meta;
      const dedup_key = dedupKeyOf(newest);
      if (op === 'removed') await resolutions.record(dedup_key, sequence, deadline);

      let isOpen = op === 'added';
      async function eventNow() {
        isOpen &&= (await resolutions.latest(dedup_key, deadline)) < sequence;
        return { dedup_key, ...(isOpen ? triggerOf(newest, batch) : { event_action: 'resolve' }) };
      }
      const { wasUnanswered } = await post(alertUrl, eventNow);
      if (isOpen && (await resolutions.latest(dedup_key, deadline)) > sequence)
        await post(alertUrl, eventNow);
      if (op === 'added' && wasUnanswered) {
        throw new PipelineError(
          'PagerDuty was told, but an earlier try may still arrive, so it is told again',
        );
      }
    }

    const alerts = batch.messages.filter(isLiveAlert);
    const changes = batch.messages.filter((message) => !isLiveAlert(message));
    // Pages go first, since PagerDuty may not take the whole batch.
    alerts.sort((a, b) => a.meta.op.localeCompare(b.meta.op));
    return [
      ...grouped(alerts, dedupKeyOf).map((messages) => ({ messages, send: () => settle(messages) })),
      ...grouped(changes, watchOf).map((messages) => ({
        messages,
        send: async () => void (await post(changeUrl, async () => eventOf(messages, batch))),
      })),
    ];
  }
  return { seconds: PAGERDUTY_SEND_SECONDS, parcelsOf };
}

/** A replay can end before the resolution, and be older than this notifier. So a replayed opening pages nobody. */
function isLiveAlert(message: Received): message is Alert {
  return message.watch_type === 'alerts' && !(message.meta.replay && message.meta.op === 'added');
}

function newestOf<M extends Received>(messages: Group<M>): M {
  return messages.reduce((a, b) => (b.meta.sequence > a.meta.sequence ? b : a));
}

/** One for each outage, so that the late resolve of one cannot end the next. PagerDuty allows 255 characters. */
function dedupKeyOf(alert: Alert): string {
  const outage = JSON.stringify([alert.meta.storage_name, alert.diff[1], sinceOf(alert)]);
  return `consul-changes-${hashOf(outage)}`;
}

function triggerOf(alert: Alert, batch: Batch) {
  const { kind, reason, service_name, nodes_down } = alert.meta.entity;
  const { payload, links } = eventOf([alert], batch, sinceOf(alert));
  // PagerDuty can group alerts by these, such as all those of one dead node.
  const [component, group] = [service_name, nodes_down[0]].map((name) =>
    name ? PLAIN.quote(name) : undefined,
  );
  return {
    event_action: 'trigger',
    payload: { ...payload, severity: 'critical', class: reason ?? kind, component, group },
    links,
  };
}

/** What alert events and change events have in common. */
function eventOf(messages: Group<Received>, batch: Batch, since?: string) {
  const { title, text } = compose(messages, { ...batch, ...PLAIN, consoleUrl: undefined });
  const { meta } = newestOf(messages);
  // The summary is all that a pager shows, and PagerDuty has no field for a time that is not known.
  const unseen = meta.unseen_since ? `(Happened ${whenOf(meta)}) ` : '';
  return {
    payload: {
      summary: shortened(unseen + title, MAX_SUMMARY_LENGTH),
      source: meta.storage_name,
      timestamp: meta.unseen_since ? undefined : (since ?? meta.time),
      custom_details: { text },
    },
    links: batch.consoleUrl ? [{ href: linkTo(batch.consoleUrl, messages), text: 'Open the console' }] : [],
  };
}
