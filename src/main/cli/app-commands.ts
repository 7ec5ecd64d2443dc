import type { Command } from 'commander';
export function addAppCommands(_: Command) {}
