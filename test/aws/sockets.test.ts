import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { connect, createServer } from 'node:net';
import { DynamoDBClient, ListTablesCommand } from '@aws-sdk/client-dynamodb';
import { newClient } from '../../lib/aws/new-client';
import { listen } from '../../lib/local/listen';
import { deploy } from '../support/deployment';
import { changed, keys } from '../support/watching';

const POOL = 8;

/** A connection that died in a freeze looks open. It shows that it is dead only when it is next written to. */
const DEATHS = { resets: (socket) => socket.resetAndDestroy(), hangs: () => {} };

const closers = [];
afterEach(() => {
  for (const close of closers.splice(0)) close();
});

/** A TCP path to `url`, whose open connections can be killed. */
async function pathTo(url) {
  const sockets = [];
  const path = { url: '', deadWrites: 0, connections: () => sockets.length, kill };
  const server = createServer((socket) => {
    const upstream = connect(Number(new URL(url).port), '127.0.0.1');
    for (const end of [socket, upstream]) end.on('error', () => {});
    socket.pipe(upstream).pipe(socket);
    socket.on('close', () => upstream.destroy());
    sockets.push({ socket, upstream });
    closers.push(() => socket.destroy());
  });
  function kill(die) {
    for (const { socket, upstream } of sockets) {
      upstream.unpipe(socket);
      socket.unpipe(upstream).resume();
      socket.once('data', () => {
        path.deadWrites++;
        die(socket);
      });
    }
  }
  await once(server.listen(0, '127.0.0.1'), 'listening');
  closers.push(() => server.close());
  path.url = `http://127.0.0.1:${server.address().port}`;
  return path;
}

describe.each(Object.keys(DEATHS))('when every pooled connection %s', (death) => {
  test('the first request after a freeze touches none of them, and delivers', async () => {
    const app = await deploy();
    const services = ['dynamodb', 'eventbridge', 'sqs', 'secrets'];
    const paths = await Promise.all(services.map((service) => pathTo(app.endpoints[service])));
    const frozen = app.instance({
      endpoints: Object.fromEntries(services.map((name, i) => [name, paths[i].url])),
    });
    await frozen.post('prod/key', keys({ a: '1' }));
    await frozen.sweep();
    app.events();
    expect(paths.map((path) => path.connections())).not.toContain(0);

    for (const path of paths) path.kill(DEATHS[death]);
    app.skip(600);
    const { body } = await frozen.post('prod/key', keys({ a: '2' }));
    await frozen.sweep();

    expect(body.outcome).toBe('changed');
    expect(app.events().map(({ detail }) => detail.diff)).toContainEqual(changed('a', '1', '2'));
    expect(paths.map(({ deadWrites }) => deadWrites)).toEqual([0, 0, 0, 0]);
  });

  test('without a pause to give it away, one attempt finds out for all of them', async () => {
    // A server of its own: the shared stand-in can be too busy to answer within the short timeout.
    const service = await listen(createHttpServer((_request, response) => response.end('{}')));
    closers.push(service.close);
    const path = await pathTo(service.url);
    const credentials = { accessKeyId: 'local', secretAccessKey: 'local' };
    const config = { region: 'us-east-1', credentials, endpoint: path.url, requestTimeout: 1000 };
    const client = newClient('dynamodb', DynamoDBClient, config, { now: () => 0 });
    const call = () => client.send(new ListTablesCommand({ Limit: 1 }));
    await Promise.all(Array.from({ length: POOL }, call));
    const pooled = path.connections();
    await call();
    expect(pooled).toBeGreaterThan(3);
    expect(path.connections()).toBe(pooled);

    path.kill(DEATHS[death]);
    await call();
    expect(path.deadWrites).toBe(1);
  });
});

test('a call that is given up leaves open the connections that have answered meanwhile', async () => {
  let [connections, now] = [0, 0];
  const server = createHttpServer((_request, response) => now > 0 && response.end('{}'));
  const service = await listen(server.on('connection', () => connections++));
  closers.push(service.close);
  const credentials = { accessKeyId: 'local', secretAccessKey: 'local' };
  const config = { region: 'us-east-1', credentials, endpoint: service.url };
  const client = newClient('dynamodb', DynamoDBClient, config, { now: () => now });
  const call = (options?) => client.send(new ListTablesCommand({ Limit: 1 }), options);

  const deadline = new AbortController();
  const slow = call({ abortSignal: deadline.signal });
  await once(server, 'request');
  now++;
  await call();
  deadline.abort();
  await expect(slow).rejects.toThrow('aborted');
  await call();
  expect(connections).toBe(2);
});
