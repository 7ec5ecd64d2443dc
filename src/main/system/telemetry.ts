import { isMainThread } from 'node:worker_threads';

/**
 * Stops ONNX Runtime from reporting its use to its makers, by a variable that it reads as it loads.
 * Only the main thread can set that where native code looks, since a worker's `process.env` is a
 * copy. Returns false in a worker that did not inherit it.
 */
export function turnTelemetryOff(): boolean {
  if (isMainThread) process.env.ORT_DISABLE_TELEMETRY = '1';
  return process.env.ORT_DISABLE_TELEMETRY === '1';
}
