import { defineConfig } from '@playwright/test';
import { findChromium } from './e2e/hosts.js';

export default defineConfig({
  testDir: 'e2e',
  timeout: 120_000,
  expect: { timeout: 15_000 },
  workers: 2,
  forbidOnly: true,
  reporter: 'list',
  projects: [
    { name: 'window', testIgnore: 'install.spec.js' },
    { name: 'install', testMatch: 'install.spec.js', timeout: 400_000 },
  ],
  use: {
    viewport: { width: 1280, height: 720 },
    actionTimeout: 15_000,
    screenshot: 'only-on-failure',
    launchOptions: {
      executablePath: findChromium(),
      args: ['--disable-background-networking', '--disable-component-update'],
    },
  },
});
