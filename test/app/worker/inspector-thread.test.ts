import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { InspectorThread } from '../../../app/worker/inspector-thread.ts';
import { ensureBuilt } from '../../support/cli.ts';
import { scratchFile, scratchFolder } from '../../support/scratch.ts';

const FRAGILE_WORKER = `
  import { parentPort } from 'node:worker_threads';
  parentPort.on('message', (message) => {
    if (message === 'close') process.exit();
    if (message.name === 'crash') throw new Error('out of luck');
    if (message.name === 'ping') parentPort.postMessage({ type: 'result', id: message.id, output: 'pong' });
  });`;

function start(script) {
  const thread = new InspectorThread({ home: scratchFolder(), version: '1.2.3' }, script);
  onTestFinished(() => thread.close());
  return thread;
}

test('calls reach the inspector, which checks them', async () => {
  ensureBuilt('programs');
  const { call, relay } = start();
  expect(await call('session', {})).toMatchObject({ version: '1.2.3', problem: null });
  await expect(relay('pulse', { cache: 7 })).rejects.toMatchObject({ code: 'INVALID_INPUT' });
});

test('a crash fails every pending call, and the next call starts a new worker', async () => {
  const script = scratchFile('worker.mjs');
  writeFileSync(script, FRAGILE_WORKER);
  const { relay } = start(script);

  const outcomes = await Promise.allSettled([relay('wait', {}), relay('crash', {})]);
  const message = 'The inspector stopped (out of luck). Try again to restart it.';
  expect(outcomes.map(({ reason }) => reason.message)).toEqual([message, message]);
  expect(await relay('ping', {})).toBe('pong');
});

test('a closed inspector is not started again', async () => {
  const thread = start();
  await thread.close();
  await expect(thread.call('session', {})).rejects.toMatchObject({ code: 'CANCELLED' });
});
