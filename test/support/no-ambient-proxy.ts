// A developer's own proxy must reach neither the tests nor the programs that they start.
for (const name of Object.keys(process.env)) {
  if (/^(?:(?:https?|all|no)_proxy|network_proxy_\w+|node_use_env_proxy)$/i.test(name))
    delete process.env[name];
}
