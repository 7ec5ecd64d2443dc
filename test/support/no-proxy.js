// The tests' servers are on loopback, which a proxy of the developer's could not reach.
for (const name of Object.keys(process.env))
  if (/^(https?|no)_proxy$/i.test(name)) delete process.env[name];
