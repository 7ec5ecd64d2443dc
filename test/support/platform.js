// Shows code in this process another `process.platform`. The paths of `node:path` stay as they are.
const REAL_PLATFORM = process.platform;

export function pretendPlatform(value) {
  Object.defineProperty(process, 'platform', { value });
}

export function restorePlatform() {
  pretendPlatform(REAL_PLATFORM);
}
