// Stops at once on a Node that Quiver cannot run on. Its syntax is old, so that such a Node reads it.
const [major, minor] = process.versions.node.split('.').map(Number);

// From 20.9 everything works but fetching Electron's runtime, which says so itself.
if (major < 20 || (major === 20 && minor < 9)) {
  console.error(
    `Node ${process.versions.node} (${process.execPath}) is too old for Quiver. ` +
      'Install Node 22.12 or later from https://nodejs.org.',
  );
  process.exit(1);
}
