// The next messages behind a cursor, ready to send.
import { hashOf } from '../../diff/hash';
import { toMessage } from '../../message/envelope';
import type { Message } from '../../message/message';
import { serialise } from '../../message/wire';
import { WATCH_TYPES } from '../../watch-types/watch-types';
import type { WatchContext } from '../context';
import type { Entry } from '../dependencies';
import type { Cursor, Head } from '../head';
import { changesBetween } from '../store/commit-changes';
import { sendable } from './cursors';

/** How much is sent between two acknowledgements, and so the most that a crash sends twice. */
export const WINDOW_MESSAGES = 1000;
const WINDOW_BYTES = 16 * 1024 * 1024;

export interface Outgoing extends Entry {
  message: Message;
  bytes: number;
  /** Set once `body` has been replaced by a pointer to the full message. */
  isPointer?: true;
  /** The message's place among all of the watch's. */
  offset: number;
}

export async function nextWindow(context: WatchContext, head: Head, cursor: Cursor): Promise<Outgoing[]> {
  const wanted = Math.min(sendable(head, cursor), WINDOW_MESSAGES);
  if (wanted <= 0) return [];
  const window: Outgoing[] = [];
  let bytes = 0;
  for await (const { commit, changes } of changesBetween(context, head, cursor.sequence, head.sequence)) {
    const first = Math.max(0, cursor.offset - commit.offset);
    for (let position = first, previous = changes.get(first - 1); ; position++) {
      const change = changes.get(position);
      if (!change) break;
      const message = toMessage(context.watch, commit, change, position, previous);
      previous = change;
      if (cursor.replay) message.meta.replay = cursor.replay.id;
      const outgoing = toOutgoing(message, commit.offset + position);
      window.push(outgoing);
      bytes += outgoing.bytes;
      if (window.length === wanted || bytes >= WINDOW_BYTES) return window;
    }
  }
  return window;
}

function toOutgoing(message: Message, offset: number): Outgoing {
  const { watch_type: watchType, diff, meta } = message;
  const entity = [meta.storage_name, watchType, diff[1].slice(0, WATCH_TYPES[watchType].pathLength)];
  const body = serialise(message);
  return {
    message,
    offset,
    watchType,
    body,
    bytes: Buffer.byteLength(body),
    // Consul's names are too long and too free for a message group id.
    group: hashOf(JSON.stringify(entity)).slice(0, 32),
    // A replay must get past SQS's five minutes of deduplication.
    deduplicationId: meta.replay ? `${meta.message_id}-${meta.replay}` : meta.message_id,
  };
}
