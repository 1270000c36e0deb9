// What every SDK client here has: timeouts, connections that survive a freeze, and errors that name their call.
import http from 'node:http';
import https from 'node:https';
import type { Duplex } from 'node:stream';
import type { SQSClient } from '@aws-sdk/client-sqs';
import { type Clock, SECOND, systemClock } from '../pipeline/clock';
import type { CallError } from '../pipeline/telemetry';

type Input = Partial<Record<(typeof RESOURCE_FIELDS)[number], string>> & {
  RequestItems?: object;
  Entries?: { EventBusName?: string }[];
};

const RESOURCE_FIELDS = ['TableName', 'QueueUrl', 'Bucket', 'SecretId', 'TopicArn', 'Name'] as const;

/** `service` is the prefix of the client's actions in IAM. `config` is the SDK's, with one attempt's timeout beside it. */
export function newClient<C extends { middlewareStack: object }>(
  service: string,
  Client: new (config: object) => C,
  { requestTimeout = 3000, ...config }: { requestTimeout?: number; [setting: string]: unknown } = {},
  clock: Clock = systemClock,
): C {
  const { agents, guard } = socketPool(clock);
  // The SDK has no timeouts by default. These end one attempt in time for another; deadlines end the whole call.
  const requestHandler = { connectionTimeout: 1000, requestTimeout, throwOnRequestTimeout: true, ...agents };
  const client = new Client({ requestHandler, maxAttempts: 3, ...config });
  // All clients have the same stack, but the SDK gives each its own type.
  const stack = client.middlewareStack as SQSClient['middlewareStack'];

  // Innermost, so it sees each attempt, and only the errors of the network.
  stack.add((next) => (args) => guard(() => next(args)), { step: 'deserialize', priority: 'low' });
  stack.add(
    (next, { commandName = '' }) =>
      (args) =>
        next(args).catch((error: CallError) => {
          // IAM has no action of its own for SendMessageBatch.
          const action = `${service}:${commandName.replace(/(Batch)?Command$/, '')}`;
          throw Object.assign(error, { call: { action, resource: resourceOf(args.input as Input) } });
        }),
    { step: 'initialize' },
  );
  return client;
}

function resourceOf(input: Input): string | undefined {
  const named = RESOURCE_FIELDS.map((field) => input[field]).find(Boolean);
  return named ?? input.Entries?.[0]?.EventBusName ?? Object.keys(input.RequestItems ?? {})[0];
}

/** A new connection costs milliseconds. A dead one that hangs costs seconds. */
const MAX_IDLE_TIME = 5 * SECOND;

/** The relay can have 80 calls under way to one service. One that waited for a socket could time out there. */
const AGENT_OPTIONS = { keepAlive: true, maxSockets: 128 };

/**
 * Lambda freezes an instance between invocations. Its idle connections die meanwhile, and no timer runs to notice.
 * So a client closes its old connections before each request.
 */
function socketPool(clock: Clock) {
  const agents = { httpAgent: new http.Agent(AGENT_OPTIONS), httpsAgent: new https.Agent(AGENT_OPTIONS) };
  const idleSince = new WeakMap<Duplex, number>();
  for (const agent of Object.values(agents)) agent.on('free', (socket) => idleSince.set(socket, clock.now()));

  function closeIdleSince(time: number): void {
    for (const sockets of Object.values(agents).flatMap((agent) => Object.values(agent.freeSockets))) {
      // The one that has been idle longest is first.
      for (const socket of sockets ?? []) {
        if ((idleSince.get(socket) ?? 0) > time) break;
        socket.destroy();
      }
    }
  }

  /** Runs one HTTP request, on a connection that is new or was used a moment ago. */
  async function guard<T>(request: () => Promise<T>): Promise<T> {
    const start = clock.now();
    closeIdleSince(start - MAX_IDLE_TIME);
    try {
      return await request();
    } catch (error) {
      // Connections die together. Without this, each retry would only find the next dead one.
      // One that has answered since the start is kept: on a busy server, connecting anew makes more calls time out.
      closeIdleSince(start);
      throw error;
    }
  }

  return { agents, guard };
}
