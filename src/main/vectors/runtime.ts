/**
 * Loads ONNX Runtime, with its telemetry off. A build of Quiver holds only the binary for its own
 * system.
 */
import { createRequire } from 'node:module';
import type * as Onnx from 'onnxruntime-node';
import { InputError, messageOf } from '../../shared/errors.ts';
import { bundledFile } from '../system/installation.ts';
import { isFolder } from '../system/paths.ts';
import { turnTelemetryOff } from '../system/telemetry.ts';

export type OnnxSession = Onnx.InferenceSession;

function requireRuntime(): typeof Onnx {
  const system = `${process.platform}/${process.arch}`;
  if (!isFolder(bundledFile(`onnx/${system}`)))
    throw new InputError(
      system === 'darwin/x64'
        ? 'This needs ONNX Runtime, which has no build for Intel Macs. Do it on another machine.'
        : `This needs ONNX Runtime, and this copy of Quiver has none for ${system}. Build Quiver on this system.`,
    );
  if (!turnTelemetryOff())
    throw new InputError(
      'ONNX Runtime would report its use, and a worker thread cannot turn that off. Start Node with ORT_DISABLE_TELEMETRY=1.',
    );
  try {
    return createRequire(import.meta.url)(bundledFile('onnx/runtime.cjs'));
  } catch (error) {
    const advice = process.platform === 'win32' ? ' Install the Visual C++ Redistributable.' : '';
    throw new InputError(`ONNX Runtime does not load here: ${messageOf(error)}${advice}`);
  }
}

let loaded: typeof Onnx | undefined;

export function loadRuntime(): typeof Onnx {
  loaded ??= requireRuntime();
  return loaded;
}

/** Failures come as exceptions, so the runtime need not print them as well. */
export const LOG_ONLY_FATAL = { logSeverityLevel: 4 } as const;
