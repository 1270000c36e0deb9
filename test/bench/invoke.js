// Plays Lambda for one bundle: loads it, hands it each event that arrives, and reports time and peak memory.
// The event 'peak' only asks for the report.
const { existsSync, readFileSync } = require('node:fs');

/** On Linux, `maxRSS` starts at what the parent had when it forked. */
function peakMb() {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return (/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) / 1024;
}

const start = performance.now();
const { handler } = require(process.argv[2]);

process.send({ loadMs: performance.now() - start });
process.on('message', async (event) => {
  const invoked = performance.now();
  const result = event === 'peak' ? undefined : await handler(event);
  process.send({ result, ms: performance.now() - invoked, peakMb: peakMb() });
});
