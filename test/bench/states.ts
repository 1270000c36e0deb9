// Generated Consul states. Names and values come from hashes, so they compress about as badly as real ones.
import { createHash } from 'node:crypto';
import { noise } from '../support/watching';

export const SIZES = [1000, 10_000, 100_000];

/** A longer value is like a certificate, and does not compress. */
const MAX_SETTING_BYTES = 1000;

const hex = (seed, length) => createHash('sha256').update(String(seed)).digest('hex').slice(0, length);
const padded = (i) => String(i).padStart(6, '0');

/** Consul's indexes, of one width so that a change leaves every offset where it is. */
const indexes = (i, version) => ({ CreateIndex: 1_000_000 + i, ModifyIndex: 2_000_000 + version });

function check(i, version, output) {
  return {
    Node: `node-${padded(Math.floor(i / 4))}`,
    CheckID: `service:web-${i % 4}`,
    Name: "Service 'web' check",
    Status: version % 2 ? 'warning' : 'passing',
    Notes: '',
    Output: `HTTP GET /health: 200 OK ${hex(`${i}/${output}`, 8)}`,
    ServiceID: `web-${i % 4}`,
    ServiceName: 'web',
    ServiceTags: ['v1', `zone-${i % 3}`],
    Type: 'http',
    ...indexes(i, version),
  };
}

/** Each node has its own check and three of services. A change of status keeps the item's length. */
function healthCheck(i, version, output, ServiceName) {
  const state = version % 2 ? { Status: 'critical', Notes: '' } : { Status: 'passing', Notes: ' ' };
  const owner = i % 4 === 0 ? { CheckID: 'serfHealth', ServiceID: '', ServiceName: '' } : { ServiceName };
  return { ...check(i, version, output), ...state, ...owner };
}

const ITEMS = {
  key: (i, version, _output, valueBytes = 60) => ({
    Key: `config/service-${padded(Math.floor(i / 20))}/setting-${padded(i)}`,
    ...indexes(i, version),
    LockIndex: 0,
    Flags: 0,
    Value: Buffer.from(
      valueBytes > MAX_SETTING_BYTES
        ? noise(`${i}/${version}`, valueBytes * 0.75)
        : `value=${hex(`${i}/${version}`, 24)};`.padEnd(valueBytes, `option-${hex(i, 12)}=on;`),
    ).toString('base64'),
    Session: '',
  }),
  checks: check,
  'health of one service': (i, version, output) => healthCheck(i, version, output, 'web'),
  'health of many services': (i, version, output) =>
    healthCheck(i, version, output, `web-${padded(i % 5000)}`),
  service(i, version, output) {
    const host = Math.floor(i / 4);
    const Address = `10.${host >> 16}.${(host >> 8) & 255}.${host & 255}`;
    return {
      Node: {
        ID: hex(host, 32).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
        Node: `node-${padded(host)}`,
        Address,
        Datacenter: 'dc1',
        TaggedAddresses: { lan: Address, wan: Address },
        Meta: { rack: `r${host % 40}` },
        ...indexes(host, 0),
      },
      Service: {
        ID: `web-${i % 4}`,
        Service: 'web',
        Tags: ['v1', `zone-${i % 3}`],
        Meta: { version: '1.4.2' },
        Port: 8080 + (i % 4),
        Address: '',
        Weights: { Passing: 1, Warning: 1 },
        EnableTagOverride: false,
        ...indexes(i, 0),
      },
      Checks: [check(i, version, output)],
    };
  },
};

/** A state that changes by one entity with each call, and gives its payload. */
export function generatedState(type, size, valueBytes?) {
  const versions = new Array(size).fill(0);
  const texts = versions.map((_, i) => JSON.stringify(ITEMS[type](i, 0, 0, valueBytes)));
  let end = 0;
  const starts = texts.map((text) => {
    end += text.length + 1;
    return end - text.length;
  });
  let bytes = Buffer.from(`[${texts.join()}]`);
  // Two buffers take turns, so a payload stays as it is until the one after next.
  let spare = Buffer.from(bytes);
  let rewritten = [];
  let calls = 0;

  function rewrite(step, count = 1) {
    for (const i of rewritten) bytes.copy(spare, starts[i], starts[i], starts[i + 1]);
    [bytes, spare] = [spare, bytes];
    rewritten = Array.from({ length: count }, () => (++calls * 7919) % size);
    for (const i of rewritten) {
      versions[i] += step;
      bytes.write(JSON.stringify(ITEMS[type](i, versions[i], calls, valueBytes)), starts[i]);
    }
    return bytes;
  }

  return {
    current: () => bytes,
    change: () => rewrite(1),
    changeMany: (count) => rewrite(1, count),
    changeOutput: () => rewrite(0),
  };
}

/** Keys of which each change makes one longer, so that all the bytes after it move. */
export function growingKeys(size) {
  let bytes = generatedState('key', size).current();
  const buffers = [0, 1].map(() => Buffer.alloc(bytes.length + 10_000, ' '));
  let calls = 0;

  function change() {
    const key = bytes.indexOf(`setting-${padded((++calls * 7919) % size)}`);
    const at = bytes.indexOf('"Flags":', key) + '"Flags":'.length;
    const next = buffers[calls % 2].subarray(0, bytes.length + 1);
    bytes.copy(next, 0, 0, at);
    next.write('1', at);
    bytes.copy(next, at + 1, at);
    bytes = next;
    return bytes;
  }
  return { current: () => bytes, change };
}
