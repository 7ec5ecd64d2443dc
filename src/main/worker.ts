/** The entry of every worker thread. A module defines its tasks when it is first loaded. */
import { parentPort, workerData } from 'node:worker_threads';
import { findTask, loadGroup } from './tasks.ts';
import { answerRequests } from './workers/answer.ts';

if (parentPort) answerRequests(parentPort, findTask);
if (typeof workerData === 'string') void loadGroup(workerData);
