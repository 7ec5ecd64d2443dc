import { MessageChannel } from 'node:worker_threads';
import { expect, onTestFinished, test, vi } from 'vitest';
import { answerRequests } from '../src/main/workers/answer.ts';

/** Starts `run` as a worker would, and returns the list to which its replies are added. */
function start(run) {
  const { port1: caller, port2: worker } = new MessageChannel();
  onTestFinished(() => caller.close());
  const replies = [];
  caller.on('message', (reply) => replies.push(reply));
  answerRequests(worker, async () => ({ name: 'test/count', run }));
  caller.postMessage({ id: 0, task: 'test/count', input: null });
  return replies;
}

function countTo(last, job, total = 1000) {
  for (let done = 0; done <= last; done++) job.progress({ label: 'Counting', done, total });
}

const soon = (assertion) => vi.waitFor(assertion, { timeout: 5000 });

test('the last progress arrives before the answer', async () => {
  const replies = start((_, job) => {
    countTo(500, job);
    return 'counted';
  });
  await soon(() => expect(replies.at(-1)).toEqual({ id: 0, output: 'counted' }));
  expect(replies.at(-2).progress.done).toBe(500);
  expect(replies.length).toBeLessThan(100);
});

test('the last progress arrives before a failure', async () => {
  const replies = start((_, job) => {
    countTo(500, job);
    throw new Error('Lost count');
  });
  await soon(() => expect(replies.at(-1).failure.message).toBe('Lost count'));
  expect(replies.at(-2).progress.done).toBe(500);
});

test('the last progress arrives while the task waits', async () => {
  const replies = start((_, job) => {
    countTo(500, job);
    return new Promise(() => undefined);
  });
  await soon(() => expect(replies.at(-1).progress.done).toBe(500));
});

test('progress that was held back does not follow a later one', async () => {
  const replies = start((_, job) => {
    countTo(500, job, 500);
    return 'counted';
  });
  await soon(() => expect(replies.at(-1).output).toBe('counted'));
  expect(replies.at(-2).progress.done).toBe(500);
});
